package documents.roles

held contains role if {
	some group in input.user.groups
	some role in data.bindings[group]
}

held contains "staff" if {
	endswith(lower(input.user.email), "@corp.example")
	input.user.verified
}

permissions contains permission if {
	some role in held
	some permission in data.grants[role]
}

default clearance := 0

clearance := max({data.clearances[role] | some role in held})
