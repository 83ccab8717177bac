package dev.stark.agent.network;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.agent.process.Helper;
import dev.stark.protocol.Json;
import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;

/** A router's way out, and the way in for published ports: slirp4netns, which needs no address, route or rule on the node. */
final class Uplink {
    private static final String SOCKET = "api";

    private final Helper slirp;

    private Uplink(Helper slirp) {
        this.slirp = slirp;
    }

    static Uplink start(Path folder, Helper router) throws IOException {
        List<String> command = List.of(
                "slirp4netns",
                "--configure",
                "--mtu=65520",
                "--cidr=" + Addresses.UPLINK,
                "--enable-sandbox",
                "--enable-seccomp",
                "--api-socket=" + folder.resolve(SOCKET),
                Long.toString(router.pid()),
                "tap0");
        return new Uplink(Helper.start(folder, command, Map.of(), started -> new Uplink(started).answers()));
    }

    static Optional<Uplink> find(Path folder) {
        return Helper.find(folder).map(Uplink::new);
    }

    /** The router gets the connections at the same port number. */
    void open(String address, int port, boolean udp) throws IOException {
        close(port, udp);
        Map<String, Object> forward =
                Map.of("proto", Routing.protocol(udp), "host_addr", address, "host_port", port, "guest_port", port);
        if (ask("add_hostfwd", forward).has("error")) {
            throw new IOException(
                    "port " + port + " of the node is in use, or " + address + " is none of its addresses");
        }
    }

    void close(int port, boolean udp) throws IOException {
        closeIf(forward -> forward.path("host_port").asInt() == port
                && forward.path("proto").asText().equals(Routing.protocol(udp)));
    }

    void closeAllBut(List<Integer> ports) throws IOException {
        closeIf(forward -> !ports.contains(forward.path("host_port").asInt()));
    }

    private void closeIf(Predicate<JsonNode> unwanted) throws IOException {
        for (JsonNode forward : ask("list_hostfwd", Map.of()).findPath("entries")) {
            if (unwanted.test(forward)) {
                ask("remove_hostfwd", Map.of("id", forward.path("id").asInt()));
            }
        }
    }

    boolean runs() {
        return slirp.runs();
    }

    void end() {
        slirp.end();
    }

    private boolean answers() {
        try {
            return !ask("list_hostfwd", Map.of()).has("error");
        } catch (IOException e) {
            return false;
        }
    }

    private JsonNode ask(String action, Map<String, Object> arguments) throws IOException {
        try (SocketChannel socket =
                SocketChannel.open(UnixDomainSocketAddress.of(slirp.folder().resolve(SOCKET)))) {
            socket.write(ByteBuffer.wrap(Json.bytes(Map.of("execute", action, "arguments", arguments))));
            socket.shutdownOutput();
            return Json.parse(java.nio.channels.Channels.newInputStream(socket).readAllBytes(), JsonNode.class)
                    .orElseThrow(() -> new IOException("slirp4netns gave no answer"));
        }
    }
}
