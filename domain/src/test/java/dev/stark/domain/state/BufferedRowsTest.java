package dev.stark.domain.state;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class BufferedRowsTest {
    @Property(seed = "3", tries = 300)
    void aDraftReadsAsIfItsWritesHadBeenApplied(@ForAll long seed) {
        Random random = new Random(seed);
        BufferedRows base = BufferedRows.empty();
        BufferedRows draft = BufferedRows.over(base);
        TreeMap<String, Byte> model = new TreeMap<>();
        for (BufferedRows layer : List.of(base, draft)) {
            for (int i = 0; i < 20; i++) {
                String key = Table.key(random.nextInt(3), random.nextInt(8));
                byte[] value = random.nextInt(3) == 0 ? null : new byte[] {(byte) random.nextInt()};
                layer.put(key, value);
                model.compute(key, (any, old) -> value == null ? null : value[0]);
            }
        }
        int limit = 1 + random.nextInt(8);
        List<Map.Entry<String, Byte>> seen = new ArrayList<>();
        draft.scan(Table.key(1), (key, value) -> seen.add(Map.entry(key, value[0])) && seen.size() < limit);
        assertThat(seen)
                .isEqualTo(model.subMap(Table.key(1), Table.key(2)).entrySet().stream()
                        .limit(limit)
                        .toList());
    }
}
