import base64
import os

import pytest

import demeco
from demeco.web._app import create_app


@pytest.fixture
def client():
    return create_app(demeco.Registry()).test_client()


def sheet(content, name="x.csv", **rest):
    return {"name": name, "content": base64.b64encode(content).decode(), **rest}


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.invalid"},
        {"Host": "localhost.example.invalid"},
        {"Origin": "http://example.invalid"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
)
def test_a_foreign_host_or_origin_is_refused(client, headers):
    assert client.get("/api/catalogue").status_code == 200
    assert client.get("/api/catalogue", headers=headers).status_code == 403


def test_a_name_in_a_request_is_never_a_path(client, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.csv").write_text("length\n7\n8\n")
    assert client.post("/api/read", json=sheet(b"", str(tmp_path / "mine.csv"))).json["rows"] == []
    assert (
        client.post(
            "/api/start", json={"method": "bhattacharya", "example": str(tmp_path / "mine.csv")}
        ).status_code
        == 404
    )
    saved = client.post("/api/data", json=sheet(b"length\n1\n2\n", "../other.csv", extension=".json"))
    assert saved.headers["Content-Disposition"].endswith("=other.json")
    assert os.listdir(tmp_path) == ["mine.csv"]


def test_upload_size_is_limited(client):
    answer = client.post("/api/read", json=sheet(bytes(21 * 2**20)))
    assert answer.status_code == 413
    assert "20 MB" in answer.json["problems"][0]["message"]


@pytest.mark.parametrize("body", [[], {"content": "é"}, {"edits": []}, {"name": 3}])
def test_a_malformed_request_is_refused(client, body):
    assert client.post("/api/read", json=body).status_code == 400


def test_a_file_that_cannot_be_read_is_mended_line_by_line(client):
    broken = sheet(b"Winf = 779\nK = x\nt0 = 0\nM = 1\ntr = 1", "x.ypr")
    view = client.post("/api/read", json=broken).json
    assert (view["mode"], view["problems"][0]["row"]) == ("lines", 2)
    assert client.post("/api/read", json={**broken, "edits": {"2,1": "K = 0.5"}}).json["problems"] == []
