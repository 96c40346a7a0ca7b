"""Announces OSCQuery on the local network, if zeroconf is installed and others can reach the server."""

import ipaddress
import socket
import threading
import warnings

SERVICE = "_oscjson._tcp.local."


def host_name() -> str:
    """Not the machine's own, which the system's responder would have to fight us for."""
    return f"{socket.gethostname().partition('.')[0]}-pyrt.local"


class Announcement:
    """Registering takes seconds, so it has a thread. It holds until `close`."""

    def __init__(self, name: str, address: str, port: int) -> None:
        self._stop = threading.Event()
        self._thread = threading.Thread(
            target=self._run, args=(name, address, port), name="pyrt mDNS", daemon=True
        )
        if not ipaddress.ip_address(address).is_loopback:
            self._thread.start()

    def close(self) -> None:
        self._stop.set()
        if self._thread.is_alive():
            self._thread.join()

    def _run(self, name: str, address: str, port: int) -> None:
        try:
            import ifaddr
            import zeroconf
        except ImportError:
            return
        try:
            addresses = [address]
            if (bound := ipaddress.ip_address(address)).is_unspecified:
                # The server listens in one family only. ifaddr gives an IPv6 address in a tuple.
                ips = [ip.ip for card in ifaddr.get_adapters() for ip in card.ips]
                found = [ipaddress.ip_address(ip if isinstance(ip, str) else ip[0]) for ip in ips]
                addresses = [str(ip) for ip in found if ip.version == bound.version and not ip.is_loopback]
            if not addresses:
                return
            service = zeroconf.ServiceInfo(
                SERVICE,
                f"{name}.{SERVICE}",
                port=port,
                parsed_addresses=addresses,
                server=f"{host_name()}.",
            )
            responder = zeroconf.Zeroconf(interfaces=addresses)
            try:
                responder.register_service(service, allow_name_change=True)
                self._stop.wait()
            finally:
                responder.close()  # which withdraws the service
        except Exception as error:  # the panel works without it
            warnings.warn(f"cannot announce OSCQuery by mDNS: {error!r}", stacklevel=1)
