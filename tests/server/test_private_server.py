"""With no password, only the account that started the server gets in, or whoever has its token."""

import socket

import psutil
import pytest

from smokelens_dashboard.gate import owner
from tests.browser.driver import Server
from tests.server.clients import ask, cookie_of, handshake, page_token, printed_token, tunnel

ROUTES = ["/", "/metadata", "/autoload.js?bokeh-autoload-element=1", "/static/js/bokeh.min.js", "/components/a/b/c/d"]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(environment={"SMOKELENS_HOME": str(tmp_path_factory.mktemp("home"))}) as server:
        yield server


@pytest.fixture(scope="module")
def page(server):
    return ask(server.port)


@pytest.fixture
def stranger(server):
    with tunnel(server.port, other_account=True) as port:
        yield port


def test_the_plain_address_works_for_the_owner_and_leaves_no_cookie(server, page):
    assert (page.status, page.headers["Set-Cookie"]) == (200, None)
    assert handshake(server.port, page_token(page), Origin=f"http://127.0.0.1:{server.port}") == 101
    assert printed_token(server) not in page.text


def test_another_account_is_refused_on_every_route(stranger, page):
    assert {ask(stranger, route).status for route in [*ROUTES, "/?token=", "/?token=0123", "/login"]} == {403}
    assert handshake(stranger, page_token(page)) == 403
    assert "Only the user who started SmokeLens" in ask(stranger).text


def test_the_token_lets_another_account_in_until_it_logs_out(server, stranger):
    reply = ask(stranger, f"/?token={printed_token(server)}")
    cookie = cookie_of(reply)
    assert handshake(stranger, page_token(reply), Cookie=cookie, Origin=f"http://127.0.0.1:{stranger}") == 101
    assert "HttpOnly" in reply.headers["Set-Cookie"]
    ask(stranger, "/logout", Cookie=cookie)
    assert ask(stranger, Cookie=cookie).status == 403


def test_the_owners_tunnel_to_another_port_needs_no_token(server, page):
    with tunnel(server.port) as port:
        assert handshake(port, page_token(page), Host=f"localhost:{port}", Origin=f"http://localhost:{port}") == 101


def test_what_a_proxy_passes_on_is_not_the_owners(server):
    assert ask(server.port, "/metadata", X_Forwarded_For="127.0.0.2").status == 403
    assert ask(server.port, f"/metadata?token={printed_token(server)}", X_Forwarded_For="127.0.0.2").status == 200


@pytest.mark.parametrize("host", ["other.test", "localhost.other.test", "other.test:{}", "127.0.0.1.other.test:{}"])
def test_another_host_name_is_refused_even_for_the_owner(server, host):
    reply = ask(server.port, f"/?token={printed_token(server)}", Host=host.format(server.port))
    assert reply.status == 403
    assert "--origin" in reply.text


@pytest.mark.parametrize("origin", ["http://other.test", "http://localhost:1", "http://localhost", "null"])
def test_pages_of_other_sites_cannot_open_the_websocket(server, page, origin):
    assert handshake(server.port, page_token(page), Origin=origin) == 403


def test_other_sites_may_not_frame_it(server, page):
    for reply in (page, ask(server.port, Host="other.test")):
        assert reply.headers["Content-Security-Policy"] == "frame-ancestors 'self'"
        assert reply.headers["X-Frame-Options"] == "SAMEORIGIN"


def test_no_one_else_can_take_the_same_port_of_localhost_over_ipv6(server):
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("this system has no IPv6")
    with pytest.raises(OSError):
        socket.create_server(("::1", server.port), family=socket.AF_INET6)


def denied(*_):
    raise psutil.AccessDenied


@pytest.fixture(params=["this system", "as on Windows", "as on macOS"])
def listener(request, monkeypatch):
    """A socket whose callers are traced in each of the ways."""
    if request.param != "this system":
        monkeypatch.setattr(owner, "_LINUX_TABLES", ())
    if request.param == "as on macOS":
        monkeypatch.setattr(psutil, "net_connections", denied)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield listener


@pytest.mark.parametrize("other_account", [False, True])
def test_a_connection_is_traced_to_its_account(listener, other_account):
    with tunnel(listener.getsockname()[1], other_account) as port, socket.create_connection(("127.0.0.1", port)):
        accepted, client = listener.accept()
        with accepted:
            assert owner.is_own_connection(client, accepted.getsockname()) is not other_account


def test_a_connection_that_was_closed_is_no_ones(listener):
    socket.create_connection(listener.getsockname()).close()
    accepted, client = listener.accept()
    with accepted:
        assert not owner.is_own_connection(client, accepted.getsockname())
