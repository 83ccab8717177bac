package dev.stark.domain.pod;

import static dev.stark.domain.Scenario.createService;
import static dev.stark.domain.Scenario.node;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.domain.Scenario;
import dev.stark.domain.namespace.ResourceAmounts;
import dev.stark.schemas.node.Node;
import dev.stark.schemas.node.NodeProfile;
import dev.stark.schemas.node.Range;
import dev.stark.schemas.pod.Candidate;
import dev.stark.schemas.pod.Image;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.Port;
import dev.stark.schemas.pod.PullPolicy;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ImagePlacementTest {
    private static PodSpec publishing(int port) {
        PodSpec spec = Scenario.spec();
        spec.getProcess().setImage(new Image("nginx", PullPolicy.ALWAYS, List.of(), null, false, false));
        spec.getProcess().setPorts(List.of(new Port(80, false, null, port)));
        return spec;
    }

    private static Node machine(List<String> features, Range ports, Range users) {
        NodeProfile profile = new NodeProfile("node", ResourceAmounts.none(), false, features, ports, users);
        return new Node(
                new UUID(0, 1), "one", ByteBuffer.allocate(32), Map.of(), profile, Instant.EPOCH, Instant.EPOCH);
    }

    @Test
    void aNodeGetsOnlyTheImagesPortsAndUsersThatItAllows() {
        Node images = machine(List.of("images"), new Range(8000, 8001), null);
        assertThat(IntStream.rangeClosed(7999, 8002).filter(port -> PodPlacer.suits(images, publishing(port))))
                .containsExactly(8000, 8001);
        assertThat(PodPlacer.suits(machine(List.of(), new Range(1, 65535), null), publishing(8000)))
                .isFalse();

        PodSpec asUser = Scenario.spec();
        asUser.getProcess().setUser(1000);
        Node rootAgent = machine(List.of(), null, new Range(1000, 1000));
        assertThat(PodPlacer.suits(images, asUser)).isFalse();
        assertThat(PodPlacer.suits(rootAgent, asUser)).isTrue();
        asUser.getProcess().setGroup(999);
        assertThat(PodPlacer.suits(rootAgent, asUser)).isFalse();
    }

    @Test
    void aPublishedPortIsTakenOnceOnEachNode() {
        Candidate taken = node("taken", 10);
        taken.setTakenPorts(List.of(8000));
        Scenario given = new Scenario();
        given.accept(createService("web", 3, publishing(8000), node("one", 10), node("two", 10), taken));

        assertThat(given.pods())
                .map(pod -> pod.getPlacement() == null
                        ? pod.getCondition().getMessage()
                        : pod.getPlacement().getNodeName())
                .containsExactlyInAnyOrder(
                        "one", "two", "another pod has published port 8000 on each node that suits it");
    }
}
