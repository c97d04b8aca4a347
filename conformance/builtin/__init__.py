"""The languages that ship with twinrun: one package each, which exports `LANGUAGE`."""

# Name: package and extension. The extension stands here too so that `eval` imports only one language.
BUILT_IN = {
    "unify": ("unify", ".unify"),
    "datalog": ("datalog", ".dl"),
    "lisp": ("lisp", ".lisp"),
    "while": ("while_", ".while"),
    "mirrorql": ("mirrorql", ".mql"),
    "rego": ("rego", ".rego"),
}
