package dev.stark.cli.audit;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RowPrinterTest {
    @Test
    void aCellStaysTextInASpreadsheet() {
        assertThat(Stream.of("plain", "=1+1", " @x", "a,\"b\"", "-2;3").map(RowPrinter::csvCell))
                .containsExactly("plain", "'=1+1", "' @x", "\"a,\"\"b\"\"\"", "\"'-2;3\"");
    }
}
