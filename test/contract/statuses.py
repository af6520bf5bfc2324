"""The statuses that the tour's document leaves out.

Other tests hold that document equal to FastAPI's, which lists a status only where the route declares it. Naming the
rest here keeps the check on: any other status fails, and so does an error that is not {"detail": ...}.
"""

import schemathesis

DETAIL = {"type": "object", "required": ["detail"]}

# What the tour's own code throws or sets, and does not declare.
FROM_HANDLERS = {
    "/dependencies/admin/stats": {"400": DETAIL},
    "/dependencies/guarded": {"400": DETAIL},
    "/dependencies/transaction": {"409": DETAIL},
    "/responses/stock/{name}": {"409": {"type": "object", "required": ["message"]}},
    "/responses/visits": {"201": {"type": "object", "required": ["first"]}},
    "/security/token": {"401": DETAIL},
}


def undeclared(path, operation):
    statuses = dict(FROM_HANDLERS.get(path, {}))
    if "security" in operation:
        statuses["401"] = DETAIL
    # An empty parameter makes another path.
    if "{" in path:
        statuses["404"] = DETAIL
    # A body that is not multipart at all has no fields to report on.
    if "multipart/form-data" in operation.get("requestBody", {}).get("content", {}):
        statuses["400"] = DETAIL
    return statuses


@schemathesis.hook
def before_load_schema(context, document):
    for path, operations in document["paths"].items():
        for operation in operations.values():
            for status, schema in undeclared(path, operation).items():
                answer = {"description": "Undeclared", "content": {"application/json": {"schema": schema}}}
                operation["responses"].setdefault(status, answer)
