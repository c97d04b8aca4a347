# Role-based access. Try --show derivation, and --show residual.
# input: {"user": "ann", "action": "write"}
# data: {"members": {"editor": ["ann"], "viewer": ["bo"]}, "may": {"editor": ["write"], "viewer": ["read"]}}
package authz

default allow := false

allow if {
	some role in roles
	input.action in data.may[role]
}

roles contains role if {
	some role, users in data.members
	input.user in users
}
