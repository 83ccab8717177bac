package dev.stark.cli.input;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stark.cli.shell.CliFailure;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DocumentsTest {
    @Test
    void scalarsKeepTheirText() {
        Map<String, String> expected =
                Map.of("a", "0123", "b", "no", "c", "1.10", "d", "1e3", "e", "x\ny\n", "f", "0123", "g", "");

        assertThat(Documents.values(
                        "a: &pin 0123\r\nb: no\r\n<<: {c: 1.10, b: lost}\r\nd: 1e3\r\ne: |\r\n  x\r\n  y\r\nf: *pin\r\ng: ''\r\n",
                        "f",
                        false))
                .isEqualTo(expected);
        assertThat(Documents.values("{\"c\":1.10,\t\"d\":1e3,\"e\":\"\\/\\ud83d\\ude00\"}", "f", false))
                .isEqualTo(Map.of("c", "1.10", "d", "1e3", "e", "/\ud83d\ude00"));
        assertThat(Documents.values("{a: 0123}", "f", false)).isEqualTo(Map.of("a", "0123"));
    }

    @Test
    void aCharacterOfTwoHalvesSurvivesAnyPlaceInTheParsersBuffer() {
        for (int pad = 1015; pad < 1030; pad++) {
            String value = "x".repeat(pad) + "\ud83d\ude00".repeat(3);
            assertThat(Documents.values("a: " + value, "f", false)).containsEntry("a", value);
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "a: CANARY",
                "b: !CANARY",
                "b: &CANARY rest",
                "b: *CANARY",
                "b: \"\\ud800CANARY\"",
                "b: [CANARY]",
                "b: ~",
                "b: @CANARY",
                "b: CANARY: x",
                "b: CANARY\u0085x",
                "CANARY x: y",
                "b: \"\\qCANARY\""
            })
    void whatWouldAlterAValueIsRefusedByItsLineAlone(String line) {
        assertThatThrownBy(() -> Documents.values("a: 1\n" + line, "f", false))
                .isInstanceOf(CliFailure.class)
                .hasMessageStartingWith("f, line 2: ")
                .hasMessageNotContaining("CANARY");
    }

    @ParameterizedTest
    @ValueSource(strings = {"\"a\":\"CANARY\"}", "\"b\":CANARY}", "\"b\":null}", "\"b\":\"CANARY"})
    void soItIsInJson(String rest) {
        assertThatThrownBy(() -> Documents.values("{\"a\":1,\n" + rest, "f", true))
                .hasMessageStartingWith("f, line 2: ")
                .hasMessageNotContaining("CANARY");
    }

    @Test
    void depthAndAliasExpansionAreLimited() {
        String laughs = "a0: &a0 [x, x]\n"
                + IntStream.range(1, 40)
                        .mapToObj(i -> "a%d: &a%1$d [*a%d, *a%2$d]\n".formatted(i, i - 1))
                        .collect(joining());

        for (String text : List.of(laughs, "[".repeat(100_000), "{\"a\":".repeat(100_000))) {
            assertThatThrownBy(() -> Documents.parse(text, "f")).hasMessageContaining("past a limit");
        }
    }

    @Test
    void aYamlValueThatAHashWouldCutIsRefused() {
        assertThatThrownBy(() -> YamlTrees.parse("a: \uD83D\uDE00\r\npassword: abc #1x\n", "f"))
                .hasMessageStartingWith("f, line 2: ");
        assertThatThrownBy(() -> YamlTrees.parse("stringData:\n  a: b\n  c: abc #1x\n", "f"))
                .hasMessageStartingWith("f, line 3: ");
        assertThat(YamlTrees.parse("kind: Pod #note\na: b # note\nspec:\n  replicas: 2 #note\n", "f"))
                .hasSize(1);
    }
}
