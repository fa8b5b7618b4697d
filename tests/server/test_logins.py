"""A server with passwords: its names, and how a login begins and ends."""

import json
import time

import pytest

from smokelens import SmokeLensError
from smokelens_dashboard.gate.logins import LOGIN_SECONDS, OWNER, Logins
from smokelens_dashboard.hosting import Hosting
from tests.browser.driver import Server
from tests.server.clients import ask, cookie_of, handshake, page_token

PASSWORDS = {"ada": "one", "bo": "two"}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shared")
    (folder / "passwords.json").write_text(json.dumps(PASSWORDS), encoding="utf-8")
    flags = ["--password-file", folder / "passwords.json", "--origin", "Lab.TEST"]
    with Server(*flags, environment={"SMOKELENS_HOME": str(folder / "home")}) as server:
        yield server


def log_in(server, name, **headers):
    return ask(server.port, "/login", {"username": name, "password": PASSWORDS[name]}, **headers)


def test_even_the_owner_needs_a_login(server):
    reply = ask(server.port, "/?plume=2")
    assert (reply.status, reply.headers["Location"]) == (302, "./login?plume=2")
    assert (ask(server.port, "/metadata").status, handshake(server.port)) == (403, 403)
    for wrong in ({"username": "ada", "password": "two"}, {"username": "", "password": ""}, {"username": "cy"}):
        assert ask(server.port, "/login", wrong).headers["Set-Cookie"] is None


def test_a_copy_of_the_cookie_is_worthless_after_logging_out(server):
    cookie, elsewhere = cookie_of(log_in(server, "ada")), cookie_of(log_in(server, "ada"))
    page = ask(server.port, Cookie=cookie)
    assert handshake(server.port, page_token(page), Cookie=cookie) == 101
    assert "logged out" in ask(server.port, "/logout", Cookie=cookie).text
    assert ask(server.port, Cookie=cookie).status == 302
    assert handshake(server.port, page_token(page), Cookie=cookie) == 403
    assert ask(server.port, "/metadata", Cookie=elsewhere).status == 200


def test_a_login_over_https_is_never_sent_over_http(server):
    assert "Secure" in log_in(server, "bo", Host="LAB.test", Origin="https://lab.test").headers["Set-Cookie"]
    assert "Secure" not in log_in(server, "bo").headers["Set-Cookie"]


def test_another_site_cannot_log_a_visitor_in_and_the_terminal_says_so(server):
    assert log_in(server, "bo", Origin="https://other.test").status == 403
    assert "'other.test'. If that is its name, give it with --origin" in server.output()


@pytest.mark.parametrize(
    ("declared", "origin", "host", "trusted"),
    [
        ("lab.test", "https://lab.test", "lab.test", True),
        ("lab.test", "https://lab.test", "127.0.0.1:5006", True),
        ("lab.test:443", "https://lab.test", "127.0.0.1:5006", True),
        ("lab.test:8443", "https://lab.test:8443", "lab.test", True),
        ("LAB.test", "http://lab.test:5006", "Lab.Test:5006", True),
        ("lab.test", "http://[::1]:8000", "[::1]:8000", True),
        ("lab.test", "https://lab.test:8443", "lab.test", False),
        ("lab.test:443", "http://lab.test", "127.0.0.1:5006", False),
        ("lab.test", "https://www.lab.test", "lab.test", False),
        ("lab.test", "http://localhost:5006", "localhost:8000", False),
    ],
)
def test_which_pages_are_the_servers_own(declared, origin, host, trusted):
    hosting = Hosting(passwords="secret", origins=(declared,))
    assert hosting.answers_to(host)
    assert hosting.trusts_page(origin, host, 5006) is trusted


@pytest.mark.parametrize("origin", ["*", "*.test", "https://lab.test", "lab.test:https", "lab.test:99999", ""])
def test_an_origin_must_be_one_host(origin):
    with pytest.raises(SmokeLensError, match="not one host"):
        Hosting(passwords="secret", origins=(origin,))


def test_a_login_outlives_a_restart_but_not_its_password_or_its_week(tmp_path, monkeypatch):
    key = Logins(tmp_path, PASSWORDS).begin("ada")
    assert Logins(tmp_path, PASSWORDS).name_of(key) == "ada"
    assert [Logins(tmp_path, other).name_of(key) for other in ({"ada": "new"}, {"bo": "two"}, None)] == [None] * 3
    (stored,) = tmp_path.iterdir()
    assert key not in stored.name + stored.read_text(encoding="utf-8")
    later = time.time() + LOGIN_SECONDS + 60
    monkeypatch.setattr(time, "time", lambda: later)
    assert Logins(tmp_path, PASSWORDS).name_of(key) is None
    assert not stored.exists()


def test_a_logout_outlives_a_restart(tmp_path):
    logins = Logins(tmp_path, "for all")
    key = logins.begin("ada")
    logins.end(key)
    assert Logins(tmp_path, "for all").name_of(key) is None


def test_a_token_login_opens_no_shared_server(tmp_path):
    key = Logins(tmp_path, None).begin(OWNER)
    assert (Logins(tmp_path, None).name_of(key), Logins(tmp_path, "for all").name_of(key)) == (OWNER, None)


def test_a_folder_that_cannot_be_written_locks_no_one_out(tmp_path):
    (tmp_path / "file").touch()
    logins = Logins(tmp_path / "file" / "logins", PASSWORDS)
    assert logins.name_of(logins.begin("bo")) == "bo"
