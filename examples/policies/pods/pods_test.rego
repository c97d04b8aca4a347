package k8spods

review(container) = {"operation": "CREATE", "object": {"spec": {"containers": [container]}}}

test_a_plain_pod_is_admitted {
	input := {"review": review({"name": "web", "image": "corp/web:1"}), "parameters": {"repos": ["corp/"]}}
	results := violation with input as input
	count(results) == 0
}

test_another_repository_is_refused {
	given := {"review": review({"name": "web", "image": "web"}), "parameters": {"repos": ["corp/"]}}
	count(violation) == 1 with input as given
}
