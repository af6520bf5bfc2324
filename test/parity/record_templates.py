"""Records in template-cases.json what Jinja renders for each source, or null where it raises."""
import copy, json, pathlib
import jinja2

path = pathlib.Path(__file__).with_name("template-cases.json")
data = json.loads(path.read_text())
environment = jinja2.Environment(autoescape=True, loader=jinja2.DictLoader(data["files"]))
for case in data["cases"]:
    try:
        case["jinja"] = environment.from_string(case["source"]).render(copy.deepcopy(data["values"]))
    except Exception:
        case["jinja"] = None

line = lambda value: json.dumps(value, ensure_ascii=False)
cases = ",\n".join(map(line, data["cases"]))
path.write_text(
    f'{{"jinja": {line(jinja2.__version__)},\n"values": {line(data["values"])},\n"files": {line(data["files"])},\n"cases": [\n{cases}\n]}}\n'
)
