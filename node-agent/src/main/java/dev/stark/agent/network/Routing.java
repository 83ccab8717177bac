package dev.stark.agent.network;

import static java.util.Objects.requireNonNull;

import dev.stark.schemas.external.ExternalTarget;
import dev.stark.schemas.external.PortMapping;
import dev.stark.schemas.pod.Port;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * What a namespace's router must know: its names, and its firewall rules. A name that leads to pods has an address of its own,
 * which stays while the pods come and go, so a program that looks it up once keeps working.
 */
final class Routing {
    private final String namespace;
    private final List<Member> members;
    private final List<ExternalTarget> targets;
    private final SortedMap<String, Front> fronts = new TreeMap<>();

    private record Front(String address, List<PortMapping> ports, List<Member> backends) {}

    /** @param addresses those that names were given before, to which it adds */
    Routing(String namespace, List<Member> members, List<ExternalTarget> targets, Map<String, String> addresses) {
        this.namespace = namespace;
        this.members = members;
        this.targets = targets;
        members.stream()
                .map(Member::service)
                .filter(Objects::nonNull)
                .distinct()
                .sorted()
                .forEach(name -> front(name, List.of(), member -> name.equals(member.service()), addresses));
        // A target wins over a service of the same name.
        for (ExternalTarget target : targets) {
            fronts.remove(target.getName());
            if (!target.getSelector().isEmpty()) {
                front(
                        target.getName(),
                        target.getPorts(),
                        member -> member.labels()
                                .entrySet()
                                .containsAll(target.getSelector().entrySet()),
                        addresses);
            }
        }
    }

    /** It is made from the name, so that the next agent gives the same. */
    private void front(String name, List<PortMapping> ports, Predicate<Member> serves, Map<String, String> addresses) {
        for (int index = name.hashCode(); !addresses.containsKey(name); index++) {
            String address = Addresses.ofService(Math.floorMod(index, Addresses.SERVICE_COUNT));
            if (!addresses.containsValue(address)) {
                addresses.put(name, address);
            }
        }
        fronts.put(
                name,
                new Front(
                        requireNonNull(addresses.get(name)),
                        ports,
                        members.stream().filter(Member::ready).filter(serves).toList()));
    }

    Set<String> frontNames() {
        return fronts.keySet();
    }

    /** In the format of /etc/hosts. The node's loopback address is given as the one that leads there. */
    String hosts(Function<String, List<String>> resolver) {
        StringBuilder lines = new StringBuilder();
        fronts.forEach((name, front) -> lines.append(HostNames.line(front.address(), name, namespace)));
        for (ExternalTarget target : targets) {
            String host = target.getHost();
            for (String address : host == null ? target.getAddresses() : resolver.apply(host)) {
                lines.append(HostNames.line(
                        address.equals("127.0.0.1") ? Addresses.NODE : address, target.getName(), namespace));
            }
        }
        return lines.toString();
    }

    /** For iptables-restore. */
    String rules() {
        List<String> lines = new ArrayList<>(List.of("*nat"));
        fronts.values().forEach(front -> balance(front, lines));
        for (Member member : members) {
            for (Port port : member.ports()) {
                if (port.getHostPort() != null) {
                    lines.add("-A PREROUTING -i tap0 -p %s --dport %d -j DNAT --to-destination %s:%d"
                            .formatted(
                                    protocol(port.getUdp()),
                                    port.getHostPort(),
                                    member.address(),
                                    port.getContainerPort()));
                }
            }
            // A pod that is led to itself must answer through the router too.
            lines.add("-A POSTROUTING -s %s -d %1$s -j MASQUERADE".formatted(member.address()));
        }
        lines.addAll(List.of(
                "-A POSTROUTING -o tap0 -j MASQUERADE",
                "COMMIT",
                "*filter",
                "-A FORWARD -d " + Addresses.SERVICES + " -j REJECT",
                "-A FORWARD -d " + Addresses.PODS + " -o tap0 -j REJECT",
                "COMMIT",
                ""));
        return String.join("\n", lines);
    }

    private static void balance(Front front, List<String> lines) {
        if (front.ports().isEmpty()) {
            spread(
                    "-d " + front.address(),
                    front.backends().stream().map(Member::address).toList(),
                    lines);
        }
        for (PortMapping port : front.ports()) {
            spread(
                    "-d %s -p %s --dport %d".formatted(front.address(), protocol(port.getUdp()), port.getPort()),
                    front.backends().stream()
                            .flatMap(member ->
                                    member
                                            .port(port.getTarget())
                                            .map(number -> member.address() + ":" + number)
                                            .stream())
                            .toList(),
                    lines);
        }
    }

    /** Each rule takes an equal share of the connections that those before it left. */
    private static void spread(String match, List<String> destinations, List<String> lines) {
        for (int i = 0; i < destinations.size(); i++) {
            int left = destinations.size() - i;
            String share = left == 1 ? "" : " -m statistic --mode nth --every " + left + " --packet 0";
            lines.add("-A PREROUTING " + match + share + " -j DNAT --to-destination " + destinations.get(i));
        }
    }

    static String protocol(boolean udp) {
        return udp ? "udp" : "tcp";
    }
}
