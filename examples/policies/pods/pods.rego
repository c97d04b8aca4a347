# Admission of pods, in Rego v0, as a Gatekeeper constraint template would have it.
package k8spods

import data.lib.exempt.is_exempt

containers[c] {
	c := input.review.object.spec.containers[_]
}

containers[c] {
	c := input.review.object.spec.initContainers[_]
}

checked[c] {
	c := containers[_]
	not is_exempt(c)
}

is_update(review) {
	review.operation == "UPDATE"
}

violation[{"msg": msg}] {
	not is_update(input.review)
	c := checked[_]
	c.securityContext.privileged
	msg := sprintf("container %v is privileged", [c.name])
}

violation[{"msg": msg}] {
	c := checked[_]
	satisfied := [good | repo = input.parameters.repos[_]; good = startswith(c.image, repo)]
	not any(satisfied)
	msg := sprintf("container %v has an image from another repository", [c.name])
}

violation[{"msg": msg}] {
	c := checked[_]
	parts := split(c.image, ":")
	count(parts) > 1
	contains(input.parameters.forbiddenTags, parts[count(parts) - 1])
	msg := sprintf("container %v has a forbidden tag", [c.name])
}

violation[{"msg": msg, "details": {"missing": missing}}] {
	provided := {label | input.review.object.metadata.labels[label]}
	required := {label | label := input.parameters.labels[_].key}
	missing := required - provided
	count(missing) > 0
	msg := "some labels are missing"
}

violation[{"msg": msg}] {
	value := input.review.object.metadata.labels[key]
	expected := input.parameters.labels[_]
	expected.key == key
	expected.allowedRegex != ""
	not re_match(expected.allowedRegex, value)
	msg := sprintf("label %v has a value that is not allowed", [key])
}

violation[{"msg": msg}] {
	c := checked[_]
	missing(c.resources.limits, "memory")
	msg := sprintf("container %v has no memory limit", [c.name])
}

violation[{"msg": msg}] {
	c := checked[_]
	millicores(c.resources.limits.cpu) > millicores(input.parameters.cpu)
	msg := sprintf("container %v may use too much CPU", [c.name])
}

violation[{"msg": msg}] {
	input.review.object.spec.hostNetwork == true
	not input.parameters.hostNetwork
	msg := "the pod shares the network of its host"
}

violation[{"msg": msg}] {
	port := checked[_].ports[_].hostPort
	outside(port)
	msg := sprintf("host port %v is not allowed", [port])
}

violation[{"msg": msg}] {
	c := checked[_]
	added := {x | x := upper(c.securityContext.capabilities.add[_])}
	count(added & {"SYS_ADMIN", "NET_RAW", "ALL"}) != 0
	msg := sprintf("container %v adds a dangerous capability", [c.name])
}

violation[{"msg": msg}] {
	c := checked[_]
	run_as(c) == 0
	input.review.object.metadata.namespace != "kube-system"
	msg := sprintf("container %v runs as root", [c.name])
}

violation[{"msg": msg}] {
	volume := input.review.object.spec.volumes[_]
	startswith(volume.hostPath.path, "/var/run")
	mount := checked[_].volumeMounts[_]
	mount.name == volume.name
	not mount.readOnly
	msg := sprintf("volume %v is mounted for writing", [volume.name])
}

run_as(c) = user {
	user := c.securityContext.runAsUser
} else = user {
	user := input.review.object.spec.securityContext.runAsUser
}

outside(port) {
	port < input.parameters.minPort
}

outside(port) {
	port > input.parameters.maxPort
}

missing(obj, field) {
	not obj[field]
}

missing(obj, field) {
	obj[field] == ""
}

contains(list, item) {
	list[_] = item
}

millicores(cpu) = n {
	is_number(cpu)
	n := cpu * 1000
}

millicores(cpu) = n {
	is_string(cpu)
	endswith(cpu, "m")
	n := to_number(replace(cpu, "m", ""))
}

millicores(cpu) = n {
	is_string(cpu)
	re_match("^[0-9]+$", cpu)
	n := to_number(cpu) * 1000
}
