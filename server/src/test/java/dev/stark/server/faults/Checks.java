package dev.stark.server.faults;

import static dev.stark.server.harness.Tools.eventually;
import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.client.StarkClient;
import dev.stark.client.StarkException;
import dev.stark.domain.secret.DataKeyName;
import dev.stark.events.kafka.Topic;
import dev.stark.protocol.PodView;
import dev.stark.protocol.VersionView;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;

/** Holds the cluster to the ledger, once the faults and the writers have ended. */
final class Checks {
    static final int PODS = 4;

    private static final String ROTATING = "default/rotating";

    private final Rig rig;
    private final Ledger ledger;
    private final Path seen;
    private final Set<UUID> pods;

    /** @param seen has a file for each pod, with a line for each value that it found */
    Checks(Rig rig, Ledger ledger, Path seen) {
        this.rig = rig;
        this.ledger = ledger;
        this.seen = seen;
        StarkClient stark = rig.client(0);
        pods = eventually().until(() -> podsOf(stark), ids -> ids.size() == PODS);
    }

    void run() throws IOException {
        assertThat(ledger.count(write -> write.ifVersion() != null && write.told() == Ledger.Told.REFUSED))
                .isPositive();
        assertThat(ledger.destructions())
                .anyMatch(gone -> gone.version() == Ledger.Destruction.WHOLE)
                .anyMatch(gone -> gone.version() != Ledger.Destruction.WHOLE);
        rig.awaitRewrapped();

        StarkClient stark = rig.client(0);
        // A write to each stream, so that reads from here on are past all that came before.
        Writers.NAMESPACES.forEach(
                namespace -> stark.secrets().create(namespace, "last", "opaque", Writers.content("last")));
        assertThat(ledger.violations(secret -> writesOf(stark, secret))).isEmpty();
        for (int server = 0; server < 2; server++) {
            StarkClient reader = rig.client(server).after(stark.position());
            assertThat(ledger.revivals(secret -> notDestroyed(reader, secret)))
                    .as("by the read models of server %d", server)
                    .isEmpty();
            assertThat(reader.audit().verify(null).fault()).isNull();
        }
        Map<String, Set<Integer>> keys = dataKeys();
        assertThat(ledger.revivals(secret -> keys.getOrDefault(secret, Set.of())))
                .as("by the keys topic")
                .isEmpty();
        assertThat(keys)
                .as("a data key for each version that is kept, and no other")
                .isEqualTo(keptVersions(stark));
        podsEndOnTheLatestVersion(stark);

        stark.secrets().delete("red", "contested", false);
        assertThat(ledger.violations(secret -> writesOf(stark, secret)))
                .as("a planted loss")
                .isNotEmpty()
                .allMatch(found -> found.startsWith("lost"));
        ledger.add(new Ledger.Destruction("blue/last", 1));
        assertThat(ledger.revivals(secret -> keys.getOrDefault(secret, Set.of())))
                .as("a planted destruction that never happened")
                .hasSize(1);
    }

    private void podsEndOnTheLatestVersion(StarkClient stark) throws IOException {
        List<String> versions = writesOf(stark, ROTATING);
        String latest = versions.get(versions.size() - 1);
        eventually().untilAsserted(() -> {
            assertThat(stark.secrets().status("default", "rotating").pods())
                    .hasSize(PODS)
                    .allMatch(pod ->
                            pod.current() && Integer.valueOf(versions.size()).equals(pod.version()));
            for (UUID pod : pods) {
                assertThat(rig.user
                                .cli("pod exec " + pod + " -- sh -c", "cat $STARK_POD_ROOT/m/w*")
                                .out())
                        .isEqualTo(latest);
                assertThat(seenBy(pod)).endsWith(latest);
            }
        });
        assertThat(podsOf(stark)).as("no pod was replaced").isEqualTo(pods);
        for (UUID pod : pods) {
            assertThat(Ledger.stepsBack(seenBy(pod), versions))
                    .as("pod %s", pod)
                    .isEmpty();
        }
    }

    private List<String> seenBy(UUID pod) throws IOException {
        return Files.readAllLines(seen.resolve(pod.toString()));
    }

    /** For each secret, the versions whose key the topic has. No key may follow its own tombstone there, even briefly. */
    private Map<String, Set<Integer>> dataKeys() {
        Set<DataKeyName> live = new HashSet<>();
        Set<DataKeyName> destroyed = new HashSet<>();
        try (Consumer<String, byte[]> consumer = rig.kafka.consumer()) {
            consumer.assign(rig.kafka.partitionsOf(Topic.KEYS));
            Map<TopicPartition, Long> ends = consumer.endOffsets(consumer.assignment());
            eventually().until(() -> {
                for (ConsumerRecord<String, byte[]> record : consumer.poll(Duration.ofMillis(100))) {
                    DataKeyName.parse(record.key()).ifPresent(name -> {
                        if (record.value() == null) {
                            live.remove(name);
                            destroyed.add(name);
                        } else {
                            assertThat(destroyed.contains(name))
                                    .as("the key %s was written after its destruction", name)
                                    .isFalse();
                            live.add(name);
                        }
                    });
                }
                return ends.entrySet().stream().allMatch(end -> consumer.position(end.getKey()) >= end.getValue());
            });
        }
        Map<String, Set<Integer>> keys = new HashMap<>();
        live.forEach(name -> keys.computeIfAbsent(name.namespace() + "/" + name.secret(), any -> new HashSet<>())
                .add(name.version()));
        return keys;
    }

    private static Map<String, Set<Integer>> keptVersions(StarkClient stark) {
        Map<String, Set<Integer>> kept = new HashMap<>();
        stark.secrets().list(null).forEach(secret -> {
            String name = secret.namespace() + "/" + secret.name();
            kept.put(name, secret.version() == 1 ? Set.of(1) : notDestroyed(stark, name));
        });
        return kept;
    }

    private static Set<UUID> podsOf(StarkClient stark) {
        return stark.pods().list("default").stream().map(PodView::id).collect(toSet());
    }

    private static Set<Integer> notDestroyed(StarkClient stark, String secret) {
        return historyOf(stark, secret).stream()
                .filter(version -> version.destroyedAt() == null)
                .map(VersionView::version)
                .collect(toSet());
    }

    /** The name of the write behind each version. */
    private static List<String> writesOf(StarkClient stark, String secret) {
        return historyOf(stark, secret).stream()
                .flatMap(version -> version.keys().stream())
                .filter(key -> !key.equals("random"))
                .toList();
    }

    private static List<VersionView> historyOf(StarkClient stark, String secret) {
        String[] name = secret.split("/", 2);
        try {
            return stark.secrets().history(name[0], name[1]);
        } catch (StarkException e) {
            assertThat(e.status()).isEqualTo(404);
            return List.of();
        }
    }
}
