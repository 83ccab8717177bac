package dev.stark.agent.pod;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.OutputStream;
import java.util.List;
import org.junit.jupiter.api.Test;

class LogBufferTest {
    private static List<String> lines(String written, int tail) throws Exception {
        LogBuffer logs = new LogBuffer();
        logs.capture(new ByteArrayInputStream(written.getBytes(UTF_8)), "info");
        logs.seal(null);
        logs.writeTo(OutputStream.nullOutputStream(), 0, true);
        return TestNode.lines(logs, tail, false);
    }

    @Test
    void linesEndAtANewlineOrAtTheEnd() throws Exception {
        assertThat(lines("a\r\n\nb", 9)).containsExactly("a", "", "b");
        assertThat(lines("a\nb\nc\n", 2)).containsExactly("b", "c");
    }

    @Test
    void aLongLineIsCutBetweenCharacters() throws Exception {
        String line = "€".repeat(LogBuffer.MAX_LINE_BYTES);
        assertThat(String.join("", lines(line, 9))).isEqualTo(line);
        assertThat(lines(line, 9)).hasSize(3);
    }

    @Test
    void onlyTheLatestIsKeptEvenOfEmptyLines() throws Exception {
        assertThat(lines("\n".repeat(200_000) + "last\n", Integer.MAX_VALUE))
                .hasSizeLessThan(11_000)
                .endsWith("last");
    }
}
