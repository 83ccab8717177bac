package dev.stark.server;

import static dev.stark.server.harness.Tools.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.protocol.PodView;
import dev.stark.server.harness.ImageNode;
import dev.stark.server.harness.Result;
import dev.stark.server.harness.SharedDev;
import dev.stark.server.harness.TestImages;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.util.List;
import java.util.UUID;
import java.util.function.Predicate;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** ConfigMaps, claims, a StatefulSet and a Job, in images on real Podman. */
class ImageManifestsIT {
    private static ImageNode node;

    @BeforeAll
    static void startNode() throws IOException {
        node = new ImageNode();
    }

    @AfterAll
    static void stopNode() throws IOException {
        if (node != null) {
            node.close();
        }
    }

    private final SharedDev dev = SharedDev.get();
    private final User user = dev.user();
    private final String namespace = dev.newNamespace();

    private Result stark(String line, String yaml) {
        return user.cliWithInput(yaml.getBytes(UTF_8), line);
    }

    private PodView await(Predicate<PodView> wanted) {
        return eventually()
                .until(
                        () -> dev.client().pods().list(namespace).stream()
                                .filter(wanted)
                                .toList(),
                        found -> found.size() == 1)
                .get(0);
    }

    private PodView awaitStore(List<UUID> gone) {
        return await(pod -> "store".equals(pod.serviceName()) && pod.ready() && !gone.contains(pod.id()));
    }

    private String exec(PodView pod, String script) {
        return user.cli("pod exec " + pod.id() + " -- sh -c", script).out();
    }

    @Test
    void aStatefulSetKeepsItsDataFollowsItsConfigMapAndServesAJobThatRunsOnce() throws IOException {
        String yaml;
        try (InputStream in = ImageManifestsIT.class.getResourceAsStream("store.yaml")) {
            yaml = new String(in.readAllBytes(), UTF_8)
                    .replace("IMAGE", TestImages.open().busybox());
        }

        assertThat(stark("apply -f - --strict", yaml).ok().lines())
                .hasSize(5)
                .allMatch(line -> line.endsWith(" created"));
        PodView first = awaitStore(List.of());
        assertThat(first.nodeName()).isEqualTo(ImageNode.NAME);
        PodView job = await(pod -> "fetch".equals(pod.name()) && pod.status().equals("stopped"));
        user.awaitLogs("pod logs " + job.id(), "store-0 started");
        assertThat(exec(first, "id -u; cat /conf/motd /etc/banner; od -An -tx1 /conf/logo; ls /absent"))
                .isEqualTo("1234\nhello\nhello\n 00 ff\n");

        String edited = yaml.replace("hello\n", "goodbye\n");
        assertThat(stark("apply -f -", edited).ok())
                .contains("configmap/store configured", "statefulset/store unchanged", "job/fetch unchanged");
        eventually().until(() -> exec(first, "cat /conf/motd /etc/banner").equals("goodbye\ngoodbye\n"));

        stark("apply -f -", edited.replace("replicas: 1", "replicas: 0")).ok();
        await(pod -> pod.id().equals(first.id()) && pod.stoppedAt() != null);
        stark("apply -f -", edited).ok();
        assertThat(exec(awaitStore(List.of(first.id())), "cat /data/starts")).isEqualTo("store-0 started\n".repeat(2));
        assertThat(await(pod -> "fetch".equals(pod.name())).id()).isEqualTo(job.id());

        assertThat(stark("delete -f - --force --purge", yaml).ok().lines())
                .hasSize(5)
                .allMatch(line -> line.endsWith(" deleted"));
        assertThat(node.data().resolve("volumes/" + namespace + "--data-store-0"))
                .doesNotExist();
    }

    @Test
    void theExampleSiteServesItsClaimAndReloadsItsConfigMapWithoutARestart() throws IOException {
        String yaml = Files.readString(User.installed().resolve("examples/kubernetes/images/site.yaml"))
                .replace("busybox:1.37", TestImages.open().busybox())
                .replace("nginx:1.27", TestImages.open().nginx());
        stark("apply -f - --strict", yaml).ok();
        PodView pod = await(PodView::ready);
        eventually()
                .until(() -> exec(pod, "timeout 2 wget -q -O - http://site/").equals("hello\n"));

        stark("apply -f -", yaml.replace("root /site;", "return 200 reloaded;")).ok();

        eventually()
                .until(() -> exec(pod, "timeout 2 wget -q -O - http://site/").equals("reloaded"));
        assertThat(await(PodView::ready).restarts()).isZero();
        stark("delete -f - --force --purge", yaml).ok();
    }
}
