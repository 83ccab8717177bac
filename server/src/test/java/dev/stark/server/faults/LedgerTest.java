package dev.stark.server.faults;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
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

    @Test
    void aDestroyedVersionOrAnyOfADeletedSecretMustStayShut() {
        Ledger ledger = new Ledger();
        ledger.add(new Ledger.Destruction("old", 2));
        ledger.add(new Ledger.Destruction("deleted", Ledger.Destruction.WHOLE));

        assertThat(ledger.revivals(Map.of("old", Set.of(1, 3), "deleted", Set.<Integer>of())::get))
                .isEmpty();
        assertThat(ledger.revivals(Map.of("old", Set.of(2, 3), "deleted", Set.of(1))::get))
                .hasSize(2);
    }

    @Test
    void aPodMaySkipAndRepeatVersionsButNotGoBack() {
        List<String> versions = List.of("a", "b", "c", "d");

        assertThat(Ledger.stepsBack(List.of("a", "c", "c", "d"), versions)).isEmpty();
        assertThat(Ledger.stepsBack(List.of("c", "b", "x", "d"), versions))
                .containsExactly("went back: version 2 after 3", "never written: x");
    }
}
