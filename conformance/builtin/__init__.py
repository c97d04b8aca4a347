"""The languages that ship with twinrun: one package each, which exports `LANGUAGE`."""
