package dev.stark.agent.network;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.schemas.external.ExternalTarget;
import dev.stark.schemas.external.PortMapping;
import dev.stark.schemas.pod.Port;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class RoutingTest {
    private final Map<String, String> addresses = new HashMap<>();

    private static Member web(int number, boolean ready) {
        return new Member(
                number, Map.of("app", "web"), "web", List.of(new Port(8000 + number, false, "http", null)), ready);
    }

    private static ExternalTarget selecting(String name, String label, PortMapping... ports) {
        return new ExternalTarget(name, null, List.of(), null, Map.of("app", label), List.of(ports));
    }

    @Test
    void aNameLeadsToEachReadyPodsOwnPortOfThatName() {
        Routing routing = new Routing(
                "shop",
                List.of(web(2, true), web(3, false), web(4, true)),
                List.of(selecting("web", "web", new PortMapping(80, false, "http")), selecting("none", "other")),
                addresses);
        String match = "-A PREROUTING -d " + addresses.get("web") + " -p tcp --dport 80";
        assertThat(routing.rules().lines().filter(line -> line.contains("DNAT")))
                .containsExactly(
                        match
                                + " -m statistic --mode nth --every 2 --packet 0 -j DNAT --to-destination 198.18.0.2:8002",
                        match + " -j DNAT --to-destination 198.18.0.4:8004");
        assertThat(routing.hosts(host -> List.of()))
                .contains(addresses.get("none") + " none none.shop none.shop.svc none.shop.svc.cluster.local\n");
    }

    @Test
    void namesWithTheSameHashGetTwoAddressesAndKeepThem() {
        assertThat("an".hashCode()).isEqualTo("c0".hashCode());
        Routing one = new Routing("shop", List.of(), List.of(selecting("c0", "x")), addresses);
        String before = one.hosts(host -> List.of());
        Routing both = new Routing("shop", List.of(), List.of(selecting("an", "x"), selecting("c0", "x")), addresses);
        assertThat(both.hosts(host -> List.of())).contains(before);
        assertThat(addresses.values()).hasSize(2).doesNotHaveDuplicates();
    }

    @Test
    void anExternalServiceWinsOverAServiceAndLoopbackLeadsToTheNode() {
        ExternalTarget outside = new ExternalTarget("web", "localhost", List.of(), null, Map.of(), List.of());
        assertThat(new Routing("shop", List.of(web(2, true)), List.of(outside), addresses)
                        .hosts(host -> List.of("127.0.0.1"))
                        .lines())
                .singleElement()
                .asString()
                .startsWith(Addresses.NODE + " web ");
    }
}
