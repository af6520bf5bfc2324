"""Accepts a 422 for data that fits the document, but only where each of its issues is a known gap."""
from urllib.parse import unquote

import schemathesis
from schemathesis.openapi.checks import RejectedPositiveData

FORMS = ("application/x-www-form-urlencoded", "multipart/form-data")
MAX_SAFE_INTEGER = 2**53 - 1


def is_known_gap(issue, case):
    place, *keys = issue["loc"]
    # An int is a JavaScript number. The document states no bounds for that, as FastAPI's states none.
    if issue["type"] == "int_parsing_size":
        return abs(float(issue["input"])) > MAX_SAFE_INTEGER
    # Like Pydantic, typewell rejects addresses under reserved names, such as `.test`.
    if issue["type"] == "value_error":
        return "special-use or reserved name" in issue["msg"]
    # A cookie is percent-decoded, and Schemathesis sends a `%` unescaped.
    if place == "cookie" and issue["type"] == "string_unicode":
        return "\ufffd" in unquote(case.cookies[keys[0]])
    if place == "body" and keys and case.media_type in FORMS:
        sent = case.body.get(keys[0])
        # As in FastAPI, an empty field is absent. An empty list sends no field at all.
        if issue["type"] == "missing":
            return sent in ("", b"", [])
        # A form has no null, and Schemathesis sends the word.
        return sent in (None, "null") and issue["input"] == "null"
    return False


@schemathesis.hook
def filter_failure(context, failure, case, response):
    if not isinstance(failure, RejectedPositiveData) or response.status_code != 422:
        return True
    return not all(is_known_gap(issue, case) or is_linked(issue, case) for issue in response.json()["detail"])


def is_linked(issue, case):
    """The stateful phase copies values from earlier responses into a path, whether they fit its schema or not."""
    return case.meta.phase.name == "stateful" and issue["loc"][0] == "path"
