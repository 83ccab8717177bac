package dev.stark.cli.input;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.TextFile;
import java.io.ByteArrayInputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class EnvFileTest {
    private final List<String> warnings = new ArrayList<>();

    private Map<String, String> parse(String text) {
        return EnvFile.parse(text, "f", warnings::add);
    }

    static Stream<Arguments> values() {
        return Stream.of(
                Arguments.of("  export  A = b c  ", "b c", false),
                Arguments.of("A=p#s==$x${y}\\n", "p#s==$x${y}\\n", false),
                Arguments.of("A=#abc", "#abc", false),
                Arguments.of("A=it's", "it's", false),
                Arguments.of("A=", "", false),
                Arguments.of("A= # nothing", "", true),
                Arguments.of("A=b # note", "b", true),
                Arguments.of("A=' b # c\\n' # note", " b # c\\n", false),
                Arguments.of("A=\"one\r\n\r\n#two\"", "one\n\n#two", false),
                Arguments.of("A=\"C:\\dir\"", "C:\\dir", false),
                Arguments.of("A=\"a\\n\\\"b\\\\\"", "a\n\"b\\", true),
                Arguments.of("A=pä\u00a0\u2028", "pä\u00a0\u2028", false));
    }

    @ParameterizedTest
    @MethodSource
    void values(String line, String value, boolean warned) {
        assertThat(parse("# head\n\n" + line + "\r\nexport=last"))
                .containsExactly(entry("A", value), entry("export", "last"));
        assertThat(warnings).hasSize(warned ? 1 : 0);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "CANARY",
                "A=\"CANARY",
                "A='CANARY'x",
                "A='CANARY''s'",
                "A=b #CANARY",
                "first=CANARY",
                "CANARY!=x",
                "=CANARY",
                "A=`CANARY`",
                "A: CANARY"
            })
    void whatIsUnclearIsRefusedByItsLineAlone(String line) {
        assertThatThrownBy(() -> parse("first=\"1\n2\"\n" + line + "\n"))
                .isInstanceOf(CliFailure.class)
                .hasMessageStartingWith("f, line 3: ")
                .hasMessageNotContaining("CANARY");
    }

    @Property(seed = "1", tries = 500)
    void aQuotedValueComesBackAsItWas(
            @ForAll @Chars({'a', '\\', 'n', '"', '$', '#', ' ', '\n', '=', 'é', '\t'}) @StringLength(max = 12)
                    String value) {
        assertThat(parse("A='" + value + "'\nB=\"" + value.replace("\\", "\\\\").replace("\"", "\\\"") + "\""))
                .containsExactly(entry("A", value), entry("B", value));
    }

    @Test
    void anUnknownEncodingIsRefusedWithItsLine() {
        assertThatThrownBy(() -> TextFile.read(new ByteArrayInputStream("A=1\r\nB=é".getBytes(ISO_8859_1)), "f", 100))
                .hasMessageStartingWith("f, line 2: ");
    }

    @Test
    void wrappedBase64IsRefusedAndAnEmptyVariableAfterALongValueIsNot() {
        String first = "KEY=" + "aB3+".repeat(16) + "\n";

        assertThatThrownBy(() -> parse(first + "CANARYcanaryCANARYxy0A==\n")).hasMessageStartingWith("f, line 1: ");
        assertThatThrownBy(() -> parse(first + "Zm9vYmE=")).hasMessageStartingWith("f, line 1: ");
        assertThat(parse(first + "URL=\nB=1")).containsEntry("URL", "");
    }
}
