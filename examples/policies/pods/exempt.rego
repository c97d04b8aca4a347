package lib.exempt

is_exempt(container) {
	exemptions := object.get(object.get(input, "parameters", {}), "exemptImages", [])
	matches(container.image, exemptions[_])
}

matches(image, exemption) {
	not endswith(exemption, "*")
	exemption == image
}

matches(image, exemption) {
	endswith(exemption, "*")
	startswith(image, trim_suffix(exemption, "*"))
}
