"""A server with a password, on loopback."""

import json

from playwright.sync_api import expect


def log_in(tab, url, name, password):
    tab.page.goto(url)
    tab.page.get_by_label("Name").fill(name)
    tab.page.get_by_label("Password").fill(password)
    tab.press("Log in")


def test_a_wrong_login_is_refused_and_each_user_has_their_own_work(serve, new_tab, tmp_path):
    (tmp_path / "passwords.json").write_text(json.dumps({"first": "one", "second": "two"}), encoding="utf-8")
    server = serve("--password-file", tmp_path / "passwords.json")
    first, second = new_tab(), new_tab()
    log_in(first, server.url, "first", "two")
    first.sees("That name or password is wrong")
    assert not first.page.evaluate("'Bokeh' in window")
    log_in(first, server.url, "first", "one")
    first.ready()
    first.fill("Note", "only mine")
    expect(first.value("saving")).to_have_text("Saved")
    log_in(second, first.page.url, "second", "two")
    second.ready()
    expect(second.page.get_by_label("Note", exact=True)).to_have_value("")
    first.page.reload()
    expect(first.page.get_by_label("Note", exact=True)).to_have_value("only mine")
