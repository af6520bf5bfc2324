"""Records in option-cases.json what the originals do with the options that no request to the tour can show."""
import json, os, pathlib, re, tempfile
from fastapi import APIRouter, FastAPI, Request
from fastapi.templating import Jinja2Templates
from fastapi.testclient import TestClient
from pwdlib import PasswordHash
from pwdlib.hashers.argon2 import Argon2Hasher
from pydantic_settings import BaseSettings

path = pathlib.Path(__file__).with_name("option-cases.json")
cases = json.loads(path.read_text())


def operation_id(prefix, tags, name):
    app = FastAPI(generate_unique_id_function=lambda route: f"{route.tags[0]}-{route.name}-{route.path_format}")
    router = APIRouter(tags=tags)
    router.get("/{key:path}", name=name, tags=["own"])(lambda key: None)
    app.include_router(router, prefix=prefix)
    [item] = app.openapi()["paths"].values()
    return item["get"]["operationId"]


def swagger_ui(config):
    page = TestClient(FastAPI(swagger_ui_parameters=config)).get("/docs").text
    return {key: json.loads(re.search(f'^"{key}": (.*),$', page, re.M)[1]) for key in config}


def test_client(shared, own):
    app = FastAPI()

    @app.get("/")
    def echo(request: Request):
        return {name: value for name, value in request.headers.items() if name.startswith("x-")}

    return TestClient(app, headers=dict(shared)).get("/", headers=own).json()


def ignore_empty(value, ignore):
    class Settings(BaseSettings, env_ignore_empty=ignore):
        parity_name: str = "default"

    os.environ["PARITY_NAME"] = value
    return Settings().parity_name


def render_text(name, source, values):
    with tempfile.TemporaryDirectory() as folder:
        pathlib.Path(folder, name).write_text(source)
        return Jinja2Templates(folder).get_template(name).render(values)


def verify_password(password, attempt):
    # Cheap settings stand for an old hash, which pwdlib's own settings then replace.
    old = Argon2Hasher(time_cost=1, memory_cost=64, parallelism=1).hash(password, salt=b"a fixed salt")
    is_valid, replacement = PasswordHash.recommended().verify_and_update(attempt, old)
    return {"hash": old, "isValid": is_valid, "isReplaced": replacement is not None}


for case in cases:
    case["expect"] = globals()[case["run"]](*case["args"])
path.write_text("[\n" + ",\n".join(json.dumps(case, ensure_ascii=False) for case in cases) + "\n]\n")
