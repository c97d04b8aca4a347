# Admission control: the reasons to refuse a pod.
# query: data.admission.deny
# input: {"containers": [{"name": "web", "image": "corp/web:1.4", "limits": {"memory": 256}}, {"name": "proxy", "image": "envoy:latest"}]}
# data: {"registries": ["corp/"]}
package admission

trusted(image) if {
	some prefix in data.registries
	startswith(image, prefix)
}

deny contains sprintf("%s: the image %s is not from a trusted registry", [c.name, c.image]) if {
	some c in input.containers
	not trusted(c.image)
}

deny contains sprintf("%s: there is no memory limit", [c.name]) if {
	some c in input.containers
	not c.limits.memory
}
