package dev.stark.server.faults;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LedgerTest {
    @ParameterizedTest
    @CsvSource(textBlock = """
            first b,   ,  ACKNOWLEDGED, 2, lost
            first a a, ,  ACKNOWLEDGED, 2, applied twice
            first a,   ,  REFUSED,      0, refused and applied
            first b a, 1, UNKNOWN,      0, not the one winner
            """)
    void eachKindOfViolationIsFound(
            String history, Integer ifVersion, Ledger.Told told, int version, String violation) {
        Ledger ledger = new Ledger();
        ledger.add(new Ledger.Write("a", "s", ifVersion, told, version));

        assertThat(ledger.violations(secret -> List.of(history.split(" ", -1))))
                .singleElement()
                .asString()
                .startsWith(violation);
    }
}
