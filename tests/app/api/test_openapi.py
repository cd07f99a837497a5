import subprocess
import sys

from loadtests.server import ADMIN_KEY, environment

# Half of the requests name an index and a product that exist, so that they get past the 404.
SCHEMATHESIS_CONFIG = """
[dictionaries.names]
values = ["demo"]
[dictionaries.ids]
values = ["toolbox-2"]
[dictionaries.fields]
values = ["brand", "price", "category"]
[parameters]
"path.name" = { dictionary = "names", probability = 0.8 }
"path.id" = { dictionary = "ids", probability = 0.5 }
"path.field" = { dictionary = "fields", probability = 0.5 }
"""


def test_the_description_states_the_limits_that_are_enforced(shopper):
    search = shopper.get("/openapi.json").json["paths"]["/indexes/{name}/search"]["get"]
    highest = next(each["schema"]["maximum"] for each in search["parameters"] if each["name"] == "limit")
    statuses = [
        shopper.get(f"/indexes/products/search?limit={n}").status_code for n in (highest, highest + 1)
    ]
    assert statuses == [200, 400]


def test_no_generated_request_gives_a_500_or_an_undescribed_reply(start_server, tmp_path):
    server = start_server("--demo", "--workers", 1)
    (tmp_path / "schemathesis.toml").write_text(SCHEMATHESIS_CONFIG)
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json"]
    command += ["--header", f"Authorization: Bearer {ADMIN_KEY}", "--checks", checks]
    command += ["--exclude-operation-id", "delete_index", "--phases", "fuzzing", "--seed", "1"]
    command += ["--max-examples", environment().get("FUZZ_EXAMPLES", "15"), "--suppress-health-check", "all"]
    done = subprocess.run(command, cwd=tmp_path, env=environment(), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert '"path":"/indexes/demo/search","status":200' in server.log()
    assert "traceback" not in server.log()
