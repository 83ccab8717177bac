package dev.stark.api.contract;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.api.access.Access;
import dev.stark.api.route.Call;
import dev.stark.api.route.Reply;
import dev.stark.api.route.Route;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.PublicSchemas;
import dev.stark.protocol.Json;
import dev.stark.schemas.Wire;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.avro.Schema;

/** What programs are written against: the OpenAPI document, and the Avro schemas under the routes of Confluent's registry. */
public final class ContractRoutes {

    /** Each schema reads all earlier ones. The reverse does not hold, as a union may gain a branch. */
    private static final Map<String, String> COMPATIBILITY = Map.of("compatibilityLevel", "BACKWARD_TRANSITIVE");

    private final Map<String, List<Schema>> subjects;

    public ContractRoutes(KafkaAccess kafka) {
        this.subjects = PublicSchemas.subjects(kafka);
    }

    public List<Route> routes() {
        return List.of(
                Route.read("/api/openapi.yaml", Access.VIEWER, call -> Reply.raw(200, "application/yaml", openApi())),
                registry("/subjects", call -> json(200, subjects.keySet())),
                registry("/subjects/{name}/versions", call -> withSubject(call, ContractRoutes::numbers)),
                registry("/subjects/{name}/versions/{number}", call -> withSubject(call, all -> version(call, all))),
                registry(
                        "/schemas/ids/{number}",
                        call -> withId(
                                call, uses -> Map.of("schema", uses.get(0).schema()))),
                registry("/schemas/ids/{number}/versions", call -> withId(call, ContractRoutes::versionsOf)),
                registry("/schemas/ids/{number}/subjects", call -> withId(call, ContractRoutes::subjectsOf)),
                registry("/config", call -> json(200, COMPATIBILITY)),
                registry("/config/{name}", call -> withSubject(call, versions -> json(200, COMPATIBILITY))));
    }

    private static Route registry(String path, Function<Call, Reply> handler) {
        return Route.read("/registry" + path, Access.VIEWER, handler);
    }

    private static Reply numbers(List<Schema> versions) {
        return json(200, IntStream.rangeClosed(1, versions.size()).toArray());
    }

    private static List<Use> versionsOf(List<Version> uses) {
        return uses.stream().map(use -> new Use(use.subject(), use.version())).toList();
    }

    private static List<String> subjectsOf(List<Version> uses) {
        return uses.stream().map(Version::subject).distinct().toList();
    }

    private Reply withId(Call call, Function<List<Version>, Object> answer) {
        List<Version> uses = new ArrayList<>();
        subjects.forEach((subject, versions) -> {
            for (int i = 0; i < versions.size(); i++) {
                int id = Wire.idOf(versions.get(i));
                if (call.pathPart("number").equals(Integer.toString(id))) {
                    uses.add(new Version(subject, i + 1, id, versions.get(i).toString()));
                }
            }
        });
        return uses.isEmpty() ? notFound(40403, "there is no schema with this id") : json(200, answer.apply(uses));
    }

    private Reply withSubject(Call call, Function<List<Schema>, Reply> answer) {
        return Optional.ofNullable(subjects.get(call.pathPart("name")))
                .map(answer)
                .orElseGet(() -> notFound(40401, "there is no such subject"));
    }

    private static Reply version(Call call, List<Schema> versions) {
        String wanted = call.pathPart("number");
        int number = wanted.matches("latest|-1")
                ? versions.size()
                : wanted.matches("[0-9]{1,9}") ? Integer.parseInt(wanted) : 0;
        if (number < 1 || number > versions.size()) {
            return notFound(40402, "the subject has no such version");
        }
        Schema schema = versions.get(number - 1);
        return json(200, new Version(call.pathPart("name"), number, Wire.idOf(schema), schema.toString()));
    }

    private static Reply notFound(int code, String message) {
        return json(404, Map.of("error_code", code, "message", message));
    }

    private static Reply json(int status, Object body) {
        return Reply.raw(status, "application/vnd.schemaregistry.v1+json", Json.text(body));
    }

    private static String openApi() {
        try (InputStream in = ContractRoutes.class.getResourceAsStream("openapi.yaml")) {
            return new String(in.readAllBytes(), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private record Use(String subject, int version) {}

    private record Version(String subject, int version, int id, String schema) {}
}
