package documents.authz_test

import data.documents.authz

test_anyone_may_ask_for_health if {
	authz.allow with input as {"request": {"method": "GET", "path": "/health"}}
}

test_a_suspended_owner_is_refused if {
	not authz.allow with input.request as {"method": "PUT", "path": "/documents/7"}
		with input.user as {"id": "ann", "status": "suspended"}
		with input.document.owner as "ann"
}
