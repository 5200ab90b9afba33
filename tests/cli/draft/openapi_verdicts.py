"""Prints what openapi-spec-validator says of each description in a JSON list of texts."""

import json
import sys
from pathlib import Path

import yaml  # type: ignore[import-untyped]
from openapi_spec_validator import validate


def has_repeated_key(node: object) -> bool:
    if isinstance(node, yaml.MappingNode):
        keys = [str(key.value) for key, _ in node.value]
        inner = (has_repeated_key(value) for _, value in node.value)
        return len(set(keys)) < len(keys) or any(inner)
    return isinstance(node, yaml.SequenceNode) and any(map(has_repeated_key, node.value))


def verdict(text: str) -> bool | None:
    """None where it is not asked: PyYAML lets a key repeat, and YAML does not."""
    try:
        if has_repeated_key(yaml.compose(text)):
            return None
        validate(yaml.safe_load(text))
    except Exception:  # noqa: BLE001 - its command line also takes any error for a refusal
        return False
    return True


if __name__ == "__main__":
    texts = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    print(json.dumps([verdict(text) for text in texts]))
