# METADATA
# title: Access to documents
# description: Roles, ownership and sharing, for an HTTP API.
package documents.authz

import data.documents.roles

default allow := false

allow if {
	count(refusals) == 0
	count(grants) > 0
}

path := split(trim(input.request.path, "/"), "/")

action := "read" if {
	input.request.method in {"GET", "HEAD"}
} else := "write" if {
	input.request.method in {"PUT", "POST"}
} else := "delete" if {
	input.request.method == "DELETE"
}

grants contains "health" if {
	action == "read"
	path == ["health"]
}

grants contains "administrator" if {
	"admin" in roles.held
	input.user.mfa == true
}

grants contains "owner" if {
	path[0] == "documents"
	input.document.owner == input.user.id
}

grants contains "profile" if {
	["users", id] = path
	id == input.user.id
	action != "delete"
}

grants contains "role" if {
	some permission in roles.permissions
	permission.action == action
	glob.match(permission.path, ["/"], input.request.path)
}

grants contains "shared" if {
	some share in input.document.shares
	share.user == input.user.id
	action in share.actions
	share.expires > input.now
}

grants contains "public" if {
	action == "read"
	input.document.visibility == "public"
	not input.document.draft
}

grants contains "team" if {
	action == "read"
	input.document.visibility == "team"
	input.document.team in input.user.teams
}

refusals contains "suspended" if input.user.status == "suspended"

refusals contains "clearance" if {
	roles.clearance < data.levels[input.document.classification]
}

refusals contains "network" if {
	input.document.classification == "secret"
	not from_office
}

refusals contains "hold" if {
	action in {"write", "delete"}
	some tag in input.document.tags
	startswith(tag, "legal-hold:")
}

refusals contains "size" if {
	action == "write"
	to_number(input.request.headers["content-length"]) > 1048576
}

refusals contains "session" if input.now - input.user.signed_in >= 3600

refusals contains "approvals" if {
	action == "delete"
	input.document.classification != "open"
	not approved
}

from_office if {
	some range in data.offices
	net.cidr_contains(range, input.request.address)
}

approved if {
	count(input.approvals) >= 2
	every approval in input.approvals {
		approval.by != input.user.id
		approval.state == "granted"
	}
}
