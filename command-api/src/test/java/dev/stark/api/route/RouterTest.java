package dev.stark.api.route;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stark.api.access.Access;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RouterTest {
    private static final String ID = "0b9f7c1e-58a4-4c0d-9a57-3c1f6f0e2d11";

    private final Router router = new Router(Stream.of(
                    "GET /",
                    "GET /api/packs/{name}/versions",
                    "GET /api/packs/{id}",
                    "DELETE /api/packs/{id}",
                    "GET /api/packs/name/{name}")
            .map(name -> Route.of(
                    name.substring(0, name.indexOf(' ')),
                    name.substring(name.indexOf(' ') + 1),
                    Access.VIEWER,
                    call -> null))
            .toList());

    @Test
    void aLiteralWinsOverAParameter() {
        assertThat(router.find("/api/packs/name/versions").orElseThrow().parameters())
                .isEqualTo(Map.of("name", "versions"));
        assertThat(router.find("/api/packs/web/versions").orElseThrow().parameters())
                .isEqualTo(Map.of("name", "web"));
    }

    @Test
    void aPathGivesAllItsMethodsWithOrWithoutASlashAtItsEnd() {
        assertThat(router.find("/api/packs/" + ID + "/").orElseThrow().routes()).containsOnlyKeys("GET", "DELETE");
        assertThat(router.find("/").orElseThrow().routes()).containsOnlyKeys("GET");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "/api/packs/web",
                "/api/packs//versions",
                "/api/packs",
                "api/packs/name/x",
                "/api/packs/name/x/y",
                "*"
            })
    void nothingElseFits(String path) {
        assertThat(router.find(path)).isEmpty();
    }

    @Test
    void aQueryKeepsRepeatsAndEmptyValues() {
        assertThat(Router.parseQuery("a=1&a=%C3%A9+x&b&c="))
                .isEqualTo(Map.of("a", List.of("1", "é x"), "b", List.of(""), "c", List.of("")));
    }

    @ParameterizedTest
    @ValueSource(strings = {"a=%zz", "a=%4", "a=%ff"})
    void aMalformedEscapeIsRefused(String query) {
        assertThatThrownBy(() -> Router.parseQuery(query)).isInstanceOf(IllegalArgumentException.class);
    }
}
