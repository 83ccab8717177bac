package dev.stark.server.harness;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.protocol.Json;
import java.util.List;

/** How a command ended. */
public record Result(int code, String out, String err) {
    public String ok() {
        assertThat(code).as("exit code; %s%s", out, err).isZero();
        return out;
    }

    public JsonNode json() {
        return Json.parse(ok().getBytes(UTF_8), JsonNode.class).orElseThrow();
    }

    /** Returns the one line of explanation. */
    /** A field of each item of a list, and not of what is inside the items. */
    public List<String> column(String field) {
        return json().valueStream().map(item -> item.get(field).asText()).toList();
    }

    public String fails(int expected) {
        assertThat(code).as("exit code; %s%s", out, err).isEqualTo(expected);
        assertThat(err).hasLineCount(1);
        return err;
    }
}
