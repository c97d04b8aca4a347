# Admission of ingresses, services and deployments, in Rego v0 with some of the later keywords.
package kubernetes.admission

import future.keywords.in
import input.request

kind = request.kind.kind

name = request.object.metadata.name

annotations = object.get(request.object.metadata, "annotations", {})

default production = false

production {
	data.namespaces[request.namespace].tier == "production"
}

changing {
	request.operation in {"CREATE", "UPDATE"}
}

privileged_user {
	request.userInfo.groups[_] == "system:masters"
}

privileged_user {
	[scheme, account, namespace, _] := split(request.userInfo.username, ":")
	scheme == "system"
	account == "serviceaccount"
	namespace == "kube-system"
}

hosts[host] {
	kind == "Ingress"
	host := request.object.spec.rules[_].host
}

secured[host] {
	host := request.object.spec.tls[_].hosts[_]
}

deny[msg] {
	changing
	some host in hosts
	not in_domain(host, data.namespaces[request.namespace].domains)
	msg := sprintf("%v is outside the domains of its namespace", [host])
}

deny[msg] {
	changing
	production
	count(hosts - secured) > 0
	msg := "every host needs TLS in production"
}

deny[msg] {
	some other_namespace, other
	hosts[data.ingresses[other_namespace][other].host]
	other_namespace != request.namespace
	msg := sprintf("the host belongs to %v/%v", [other_namespace, other])
}

deny[msg] {
	kind == "Ingress"
	annotations[key]
	startswith(key, "nginx.ingress.kubernetes.io/")
	endswith(key, "-snippet")
	not privileged_user
	msg := sprintf("the annotation %v is not allowed", [key])
}

deny[msg] {
	kind == "Service"
	request.object.spec.type == "LoadBalancer"
	lower(object.get(annotations, "corp/internal", "false")) != "true"
	msg := sprintf("%v must be internal", [name])
}

deny[msg] {
	kind == "Service"
	address := request.object.spec.externalIPs[_]
	not net.cidr_contains("10.20.0.0/16", address)
	msg := sprintf("the address %v is not ours", [address])
}

deny[msg] {
	kind == "Service"
	port := request.object.spec.ports[_]
	port.nodePort >= 32000
	port.protocol != "UDP"
	msg := "node ports from 32000 are reserved"
}

deny[msg] {
	kind == "Deployment"
	production
	replicas < 2
	msg := "production needs two replicas"
}

deny[msg] {
	kind == "Deployment"
	request.operation == "UPDATE"
	replicas > request.oldObject.spec.replicas * 3
	not privileged_user
	msg := "scale up in smaller steps"
}

deny[msg] {
	request.operation == "UPDATE"
	request.oldObject.metadata.labels.owner != request.object.metadata.labels.owner
	msg := "the owner cannot change"
}

deny[msg] {
	request.operation == "DELETE"
	request.oldObject.metadata.annotations["corp/protected"] == "yes"
	not privileged_user
	msg := "this object is protected"
}

deny[msg] {
	changing
	count(name) > 20
	msg := "the name is too long"
}

warn[msg] {
	changing
	not re_match(`^[a-z]([a-z0-9-]*[a-z0-9])?$`, name)
	msg := "the name is not a DNS label"
}

replicas = n {
	n := request.object.spec.replicas
} else = 1

in_domain(host, domains) {
	domains[_] == host
}

in_domain(host, domains) {
	domain := domains[_]
	startswith(domain, "*.")
	endswith(host, substring(domain, 1, -1))
}
