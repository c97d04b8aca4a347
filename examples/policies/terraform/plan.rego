# Admission of a Terraform plan: what it may create, change and destroy.
package terraform.plan

weights := {"aws_db_instance": 30, "aws_instance": 10, "aws_s3_bucket": 5}

required_tags := {"owner", "cost-centre"}

changes contains change if {
	some change in input.resource_changes
	change.mode == "managed"
	change.change.actions != ["no-op"]
}

after[change.address] := change.change.after if {
	some change in changes
	not destroyed(change)
}

of_type(type) := [change | some change in changes; change.type == type]

destroyed(change) if "delete" in change.change.actions

environment := lower(input.variables.environment.value)

score := sum([weights[change.type] | some change in changes; destroyed(change)])

default approved := false

approved if {
	count(deny) == 0
	score < 30
}

deny contains $"{change.address} is a database, and would be destroyed" if {
	environment == "prod"
	some change in of_type("aws_db_instance")
	destroyed(change)
	not change.change.before.final_snapshot_identifier
}

deny contains msg if {
	some change in of_type("aws_db_instance")
	change.change.after.backup_retention_period < 7
	msg := sprintf("%s keeps backups for less than a week", [change.address])
}

deny contains msg if {
	some change in of_type("aws_s3_bucket")
	change.change.after.acl in {"public-read", "public-read-write"}
	not change.change.after.website
	msg := sprintf("%s is public", [change.address])
}

deny contains msg if {
	some change in of_type("aws_s3_bucket")
	not regex.match(`^corp-[a-z]+-(dev|prod)$`, change.change.after.bucket)
	msg := sprintf("%s is badly named", [change.address])
}

deny contains msg if {
	some change in of_type("aws_security_group")
	some rule in change.change.after.ingress
	"0.0.0.0/0" in rule.cidr_blocks
	some port in [22, 3389]
	covers(rule, port)
	msg := sprintf("%s opens port %d to everyone", [change.address, port])
}

deny contains msg if {
	some change in of_type("aws_iam_policy")
	document := json.unmarshal(change.change.after.policy)
	some statement in document.Statement
	statement.Effect == "Allow"
	some action in listed(statement.Action)
	endswith(action, ":*")
	msg := sprintf("%s allows %s", [change.address, action])
}

deny contains msg if {
	some change in of_type("aws_instance")
	[family, size] := split(change.change.after.instance_type, ".")
	too_costly(family, size)
	msg := sprintf("%s is too costly", [change.address])
}

deny contains msg if {
	some change in of_type("aws_instance")
	some disk in change.change.after.ebs_block_device
	disk.volume_size > 100
	disk.encrypted != true
	msg := sprintf("%s has a large disk in the clear", [change.address])
}

deny contains msg if {
	some address, values in after
	missing := required_tags - object.keys(values.tags)
	missing != set()
	msg := sprintf("%s lacks %s", [address, concat(", ", missing)])
}

deny contains "Terraform is too old" if semver.compare(input.terraform_version, "1.5.0") < 0

warn contains msg if {
	some name, provider in input.configuration.provider_config
	region := provider.expressions.region.constant_value
	not startswith(region, "eu-")
	msg := sprintf("%s is outside Europe", [name])
}

warn contains msg if {
	some name, call in input.configuration.root_module.module_calls
	startswith(call.source, "git::")
	not contains(call.source, "?ref=")
	msg := sprintf("the module %s is not pinned", [name])
}

warn contains "this plan is large" if count(changes) > 3

covers(rule, port) if {
	rule.from_port <= port
	port <= rule.to_port
}

covers(rule, _) if rule.protocol == "-1"

listed(value) := value if is_array(value)

listed(value) := [value] if is_string(value)

too_costly(family, _) if family in {"p4d", "x2idn"}

too_costly(_, size) if {
	environment != "prod"
	to_number(trim_suffix(size, "xlarge")) >= 8
}
