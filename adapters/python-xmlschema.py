#!/usr/bin/env python3
"""Python's xmlschema as an engine: lostcheck check --engine-command "xmlschema=python3 THIS_FILE"."""
import sys

import xmlschema

READERS = {"xsd": xmlschema.XMLSchema10, "xsd-1.1": xmlschema.XMLSchema11}


def say(*words: object) -> None:
    line = " ".join(" ".join(map(str, words)).split())
    sys.stdout.buffer.write(line.encode() + b"\n")
    sys.stdout.buffer.flush()


for language in READERS:
    say("reads", language, xmlschema.__version__)
say("ready", 1)

schemas = {}
for request in sys.stdin.buffer:
    verb, number, subject, last = request.decode().rstrip("\n").split(" ", 3)
    if verb == "load":
        try:
            schemas[number] = READERS[subject](last, allow="local")
            say("loaded", number)
        except Exception as error:
            say("refused", number, getattr(error, "message", error))
    else:
        document = sys.stdin.buffer.read(int(last)).decode()
        try:
            is_valid = schemas[subject].is_valid(xmlschema.XMLResource(document, allow="none"))
            say("valid" if is_valid else "invalid", number)
        except Exception:
            say("unknown", number)
