# Who may deploy what, and when: authorization for a delivery pipeline, in Rego v0.
package deploy

default allow = false

allow {
	count(deny) == 0
	authorized
}

service = data.services[input.service]

target = data.environments[input.environment]

branch = trim_prefix(input.commit.ref, "refs/heads/")

authorized {
	input.actor.type == "user"
	input.actor.teams[_] == service.team
}

authorized {
	input.actor.type == "robot"
	input.actor.subject == sprintf("repo:corp/%s:ref:%s", [input.service, input.commit.ref])
}

authorized {
	emergency
	data.on_call[_] == input.actor.name
}

emergency {
	re_match(`^INC-[0-9]{4,6}$`, input.ticket.id)
	input.ticket.severity <= 2
	input.ticket.state != "closed"
}

reviewers[name] {
	review := input.commit.reviews[_]
	review.state == "APPROVED"
	review.sha == input.commit.sha
	name := review.user
	name != input.commit.author
}

passed[check.name] {
	check := input.commit.checks[_]
	check.conclusion == "success"
}

releasable {
	branch == "main"
}

releasable {
	glob.match("release/*", ["/"], branch)
}

frozen {
	freeze := data.freezes[_]
	freeze.from <= input.time.day
	input.time.day <= freeze.to
}

frozen {
	input.time.weekday == "Friday"
	input.time.hour >= 15
}

deny["unknown service"] {
	not service
}

deny["not a release branch"] {
	target.protected
	not releasable
}

deny["too few reviews"] {
	count(reviewers) < target.reviews
	not emergency
}

deny[msg] {
	target.protected
	check := service.checks[_]
	not passed[check]
	msg := sprintf("%s has not passed", [check])
}

deny["deployments are frozen"] {
	target.protected
	frozen
	not emergency
}

deny[msg] {
	finding := input.image.vulnerabilities[_]
	rank(finding.severity) > target.tolerates
	finding.fixed_in != ""
	not waived(finding.id)
	msg := sprintf("%s must be fixed", [finding.id])
}

deny["the image is not pinned"] {
	target.protected
	not contains(input.image.name, "@sha256:")
}

deny["the image is not signed by every signer"] {
	signatures := [ok | ok := input.image.signatures[_].verified]
	count(signatures) > 0
	not all(signatures)
}

deny["the first step of the rollout is too large"] {
	input.rollout.strategy == "canary"
	input.rollout.steps[0].percent * 4 > 100
}

deny["a migration needs a review by the database team"] {
	file := input.commit.files[_]
	startswith(file, "migrations/")
	endswith(file, ".sql")
	count(reviewers & {name | name := data.database_team[_]}) == 0
}

rank(severity) = 3 {
	upper(severity) == "CRITICAL"
} else = 2 {
	upper(severity) == "HIGH"
} else = 1

waived(id) {
	waiver := input.waivers[id]
	waiver.until >= input.time.day
}
