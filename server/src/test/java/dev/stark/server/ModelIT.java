package dev.stark.server;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stark.api.Api;
import dev.stark.client.ServerAddress;
import dev.stark.client.StarkClient;
import dev.stark.protocol.SecretView;
import dev.stark.protocol.VersionView;
import dev.stark.server.harness.SharedDev;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;

/** Random commands against a small model: the decider's answers, the read models and a replay must all agree with it. */
class ModelIT {
    private static final long SEED = 20_261_220;

    private final SharedDev dev = SharedDev.get();
    private final String namespace = dev.newNamespace();
    private final Random random = new Random(SEED);
    private final SortedMap<String, Versions> secrets = new TreeMap<>();
    private final SortedMap<String, String> serviceSecrets = new TreeMap<>();
    private final Map<String, String> serviceIds = new HashMap<>();
    private final Set<Integer> statusesSeen = new TreeSet<>();

    private static final class Versions {
        final List<SortedMap<String, String>> values = new ArrayList<>();
        final SortedSet<Integer> kept = new TreeSet<>();
        boolean immutable;

        SortedMap<String, String> current() {
            return values.get(values.size() - 1);
        }

        int write(SortedMap<String, String> next, boolean freeze) {
            if (next.isEmpty()) {
                return 400;
            }
            if (next.equals(current()) && (immutable || !freeze)) {
                return 200;
            }
            if (immutable) {
                return 409;
            }
            kept.add(values.size());
            values.add(next);
            immutable = freeze;
            if (kept.size() > 10) {
                kept.remove(kept.first());
            }
            return 200;
        }

        int rollBack(int to) {
            return to > values.size()
                    ? 404
                    : to == values.size() || kept.contains(to) ? write(values.get(to - 1), false) : 409;
        }

        int destroy(int version) {
            kept.remove(version);
            return version > values.size() ? 404 : version == values.size() ? 409 : 200;
        }
    }

    @Test
    void theDeciderTheReadModelsAndAReplayAgreeWithTheModel() {
        Map<Instant, List<String>> moments = new LinkedHashMap<>();
        for (int step = 1; step <= 400; step++) {
            step();
            if (step % 80 == 0) {
                assertThat(fromReadModels()).as("after step %d", step).isEqualTo(fromModel());
                Instant moment = Instant.now();
                moments.put(moment, fromModel());
                await().pollDelay(Duration.ZERO).until(() -> Instant.now().isAfter(moment.plusMillis(1)));
            }
        }
        moments.forEach((moment, expected) ->
                assertThat(fromReplay(moment)).as("at %s", moment).isEqualTo(expected));
        assertThat(statusesSeen).containsExactly(200, 201, 400, 404, 409, 412);
        assertThat(dev.user().stark("audit verify").ok()).contains("the read models agree");
    }

    private void step() {
        String name = "s" + random.nextInt(3);
        String path = "/api/secrets/name/" + name;
        Versions secret = secrets.get(name);
        String key = "k" + random.nextInt(3);
        String value = random.nextInt(4) == 0 ? null : "v" + random.nextInt(3);
        int version = 1 + random.nextInt(secret == null ? 2 : secret.values.size() + 1);
        int choice = random.nextInt(100);
        if (choice < 10) {
            expect(
                    secret == null ? 201 : 409,
                    "POST",
                    "/api/secrets",
                    "{'name':'%s','data':{'%s':'v'}}".formatted(name, key));
            secrets.computeIfAbsent(name, any -> {
                Versions created = new Versions();
                created.values.add(new TreeMap<>(Map.of(key, "v")));
                return created;
            });
        } else if (choice < 62) {
            boolean freeze = choice == 10;
            boolean conditional = choice < 18;
            SortedMap<String, String> next = secret == null ? new TreeMap<>() : new TreeMap<>(secret.current());
            next.compute(key, (any, old) -> value);
            int status = secret == null
                    ? 404
                    : conditional && version != secret.values.size() ? 412 : secret.write(next, freeze);
            expect(
                    status,
                    "PATCH",
                    path,
                    "{'data':{'%s':%s},'immutable':%s}"
                            .formatted(key, value == null ? null : "'" + value + "'", freeze),
                    conditional ? new String[] {"If-Match", "" + version} : new String[0]);
        } else if (choice < 74) {
            expect(
                    secret == null ? 404 : secret.rollBack(version),
                    "POST",
                    path + "/rollback",
                    "{'version':" + version + "}");
        } else if (choice < 82) {
            expect(
                    secret == null ? 404 : secret.destroy(version),
                    "POST",
                    path + "/destroy",
                    "{'version':" + version + "}");
        } else if (choice < 88) {
            expect(secret == null ? 404 : serviceSecrets.containsValue(name) ? 409 : 200, "DELETE", path, "");
            secrets.keySet().removeIf(each -> each.equals(name) && !serviceSecrets.containsValue(name));
        } else {
            toggleService("app" + random.nextInt(2), name);
        }
    }

    private void toggleService(String service, String secret) {
        if (serviceSecrets.remove(service) != null) {
            expect(200, "DELETE", "/api/services/" + serviceIds.get(service), "");
            return;
        }
        Api.Answer answer = expect(
                secrets.containsKey(secret) ? 201 : 404,
                "POST",
                "/api/services",
                "{'name':'%s','command':['true'],'secrets':['%s'],'scheduling':{'nodeSelector':{'on':'none'}}}"
                        .formatted(service, secret));
        if (answer.status() == 201) {
            serviceSecrets.put(service, secret);
            serviceIds.put(service, answer.data(201).at("/service/id").asText());
        }
    }

    private Api.Answer expect(int status, String method, String path, String body, String... headers) {
        Api.Answer answer = dev.api().send(method, path + "?namespace=" + namespace, body, headers);
        assertThat(answer.status())
                .as("%s %s %s: %s", method, path, body, answer.text())
                .isEqualTo(status);
        statusesSeen.add(status);
        return answer;
    }

    private List<String> fromModel() {
        List<String> lines = new ArrayList<>();
        secrets.forEach((name, secret) -> lines.add(name + " v" + secret.values.size() + " "
                + String.join(", ", secret.current().keySet())));
        serviceSecrets.forEach((name, secret) -> lines.add(name + " uses " + secret));
        return lines;
    }

    private List<String> fromReadModels() {
        List<String> lines = new ArrayList<>();
        for (SecretView secret : client().secrets().list(namespace)) {
            lines.add(secret.name() + " v" + secret.version() + " "
                    + secret.keys().stream().map(SecretView.Key::name).collect(joining(", ")));
            assertThat(client().secrets().history(namespace, secret.name()))
                    .filteredOn(old -> old.destroyedAt() == null && old.version() != secret.version())
                    .map(VersionView::version)
                    .containsExactlyElementsOf(secrets.get(secret.name()).kept);
        }
        client().services()
                .list(namespace)
                .forEach(service ->
                        lines.add(service.name() + " uses " + service.secrets().get(0)));
        return lines;
    }

    private List<String> fromReplay(Instant moment) {
        List<String> lines = new ArrayList<>();
        client().audit().replay(moment, namespace, item -> {
            if (item.kind().equals("secret")) {
                lines.add(item.name() + " v" + item.facts().get("version") + " "
                        + item.facts().get("keys"));
            } else if (item.kind().equals("service")) {
                lines.add(item.name() + " uses " + item.facts().get("secrets"));
            }
        });
        return lines;
    }

    private StarkClient client() {
        return StarkClient.connect(ServerAddress.of(dev.api().url()), dev.api().token());
    }
}
