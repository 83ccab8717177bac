package dev.stark.agent.network;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.agent.linux.LinuxNamespaces;
import dev.stark.agent.process.Helper;
import dev.stark.agent.process.Programs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The network namespace that joins one namespace's pods on this node. Each pod has a link to it, dnsmasq answers for the names,
 * and iptables spreads the connections. The node's own network is not changed.
 */
final class Router {
    /** dnsmasq gives up root, so it reads the names through a mount that it can reach. */
    private static final String SCRIPT = """
            ip link set lo up
            ip address add "$1/32" dev lo
            echo 1 >/proc/sys/net/ipv4/ip_forward
            mkdir -m 755 names
            install -m 644 /dev/null names/hosts
            mount --bind names "$3"
            exec dnsmasq --keep-in-foreground --conf-file=/dev/null --pid-file= --log-facility=/dev/null --no-hosts --no-resolv \\
              --listen-address="$1" --bind-interfaces --server="$2" --addn-hosts="$3/hosts" --local=/cluster.local/ --local=/svc/ \\
              --domain-needed --filter-AAAA
            """;

    private final Helper server;
    private final Uplink uplink;
    private String hosts = "?";
    private String rules = "";

    private Router(Helper server, Uplink uplink) {
        this.server = server;
        this.uplink = uplink;
    }

    /** The one that an earlier agent left in the folder. */
    static Optional<Router> find(Path folder) {
        return Helper.find(folder)
                .flatMap(server -> Uplink.find(uplinkFolder(folder)).map(uplink -> new Router(server, uplink)));
    }

    private static Path uplinkFolder(Path folder) {
        return folder.resolveSibling(folder.getFileName() + "-uplink");
    }

    static Router start(Path folder, Path mountPoint) throws IOException {
        Path uplinkFolder = uplinkFolder(folder);
        PrivateFiles.deleteTree(folder);
        PrivateFiles.deleteTree(uplinkFolder);
        Helper server = Helper.start(
                folder,
                List.of(
                        "unshare",
                        "--net",
                        "--mount",
                        "sh",
                        "-ec",
                        SCRIPT,
                        "sh",
                        Addresses.ROUTER,
                        Addresses.UPLINK_NAME_SERVER,
                        mountPoint.toString()),
                Map.of(),
                // Until it has its handler, it would die of the signal that makes it read the names.
                started -> started.program().equals("dnsmasq") && started.catches(1));
        try {
            return new Router(server, Uplink.start(uplinkFolder, server));
        } catch (IOException e) {
            server.end();
            throw e;
        }
    }

    Uplink uplink() {
        return uplink;
    }

    boolean runs() {
        return server.runs() && uplink.runs();
    }

    /** @param pod a process in the pod's network namespace */
    void link(Member member, long pod) throws IOException {
        ip(server.pid(), """
                link add %1$s type veth peer name eth0 netns %2$d
                address add %3$s/32 dev %1$s
                link set %1$s up
                route replace %4$s/32 dev %1$s
                """.formatted(member.link(), pod, Addresses.ROUTER, member.address()));
        ip(pod, """
                link set lo up
                address add %s/32 dev eth0
                link set eth0 up
                route add default via %s dev eth0 onlink
                """.formatted(member.address(), Addresses.ROUTER));
    }

    void update(String nextHosts, String nextRules) throws IOException {
        if (!nextRules.equals(rules)) {
            Programs.run(List.of("nsenter", "--net=" + networkOf(server.pid()), "iptables-restore"), nextRules);
            rules = nextRules;
        }
        if (!nextHosts.equals(hosts)) {
            Path draft = Files.writeString(server.folder().resolve("names/next"), nextHosts);
            Files.setAttribute(draft, "unix:mode", 0644);
            Files.move(draft, draft.resolveSibling("hosts"), StandardCopyOption.ATOMIC_MOVE);
            Programs.signal("HUP", Long.toString(server.pid()));
            hosts = nextHosts;
        }
    }

    void end() {
        uplink.end();
        server.end();
    }

    private static void ip(long pid, String commands) throws IOException {
        Programs.run(List.of("nsenter", "--net=" + networkOf(pid), "ip", "-batch", "-"), commands);
    }

    private static String networkOf(long pid) {
        return new LinuxNamespaces.Of(pid, LinuxNamespaces.Kind.NET).path();
    }
}
