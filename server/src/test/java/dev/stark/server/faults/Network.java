package dev.stark.server.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.stark.server.harness.Result;
import dev.stark.server.harness.Tools;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * The fault run's own network, with a namespace for each server and one for the brokers. The writers and the agents are on
 * the router between them.
 *
 * <pre>
 * server-0 10.0.0.2 ─┐
 *                  router ─ brokers 10.0.2.10, .11, .12
 * server-1 10.0.1.2 ─┘
 * </pre>
 *
 * It has no link to the machine's network. The namespaces' names are in a mount namespace of the run's own, so a command here
 * can reach no other, and the kernel removes all of it, and ends every process, when the run ends in any way.
 */
final class Network {
    static final List<String> SERVERS = List.of("10.0.0.2", "10.0.1.2");
    static final List<String> BROKERS = List.of("10.0.2.10", "10.0.2.11", "10.0.2.12");

    /** The shell stays as process 1, to reap the orphans of killed agents. */
    private static final String BUILD = """
            PATH=$PATH:/usr/sbin:/sbin
            mount -t tmpfs tmpfs /run
            mount -t tmpfs tmpfs /dev/shm
            ip netns add router
            ip -n router link set lo up
            nsenter --net=/run/netns/router sh -c 'echo 1 >/proc/sys/net/ipv4/ip_forward'
            attach() {
              host=$1 subnet=$2
              shift 2
              ip netns add $host
              ip -n router link add name $host type veth peer name eth0 netns $host
              ip -n router address add $subnet.1/24 dev $host
              ip -n router link set dev $host up
              for last; do ip -n $host address add $subnet.$last/24 dev eth0; done
              ip -n $host link set dev lo up
              ip -n $host link set dev eth0 up
              ip -n $host route add 10.0.0.0/22 via $subnet.1
            }
            attach server-0 10.0.0 2
            attach server-1 10.0.1 2
            attach brokers 10.0.2 10 11 12
            nsenter --net=/run/netns/router "$@"
            exit
            """;

    private Network() {}

    /** Skips the test where this user may not make namespaces, and fails it in CI. */
    static void require() {
        Stream.of("unshare", "nsenter", "ip").forEach(Tools::require);
        Result trial = Tools.run(new ProcessBuilder(around(List.of("true"))), new byte[0]);
        String why = "the fault run needs user and network namespaces: " + trial.err();
        assumeTrue(trial.code() == 0 || "true".equals(System.getenv("CI")), why);
        assertThat(trial.code()).as(why).isZero();
    }

    /** A command that builds the network and runs the given one on its router. The methods below work only there. */
    static List<String> around(List<String> command) {
        List<String> whole = new ArrayList<>(List.of(
                "unshare --user --map-root-user --net --mount --pid --fork --kill-child --mount-proc".split(" ", -1)));
        whole.addAll(List.of("sh", "-ec", BUILD, "network"));
        whole.addAll(command);
        return whole;
    }

    /** What goes before a command to execute it on this host. */
    static List<String> on(String host) {
        return List.of("nsenter", "--net=/run/netns/" + host);
    }

    /** The router drops the packets between them, both ways and without a word. Returns the way to undo that. */
    static Runnable cut(List<String> servers, List<String> brokers) {
        rules("add", servers, brokers);
        return () -> rules("delete", servers, brokers);
    }

    private static void rules(String verb, List<String> servers, List<String> brokers) {
        StringBuilder script = new StringBuilder();
        String rule = "ip -n router rule " + verb + " from %s to %s blackhole\n";
        for (String server : servers) {
            for (String broker : brokers) {
                script.append(rule.formatted(server, broker)).append(rule.formatted(broker, server));
            }
        }
        Tools.sh(Path.of("/"), script.toString());
    }

    /** Whether a new connection from this server's namespace to {@code HOST:PORT} is accepted within a second. */
    static boolean reaches(int server, String address) {
        List<String> command = new ArrayList<>(on("server-" + server));
        command.addAll(List.of("timeout", "1", "bash", "-c", ": </dev/tcp/" + address.replace(':', '/')));
        return Tools.run(new ProcessBuilder(command), new byte[0]).code() == 0;
    }
}
