package dev.stark.domain.state;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.schemas.store.Count;
import dev.stark.schemas.store.Pointer;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class GroupedTableTest {
    @Property(seed = "1", tries = 200)
    void aGroupListsItsMembersAndAnEmptyOneLeavesNoRow(@ForAll long seed) {
        java.util.Random random = new java.util.Random(seed);
        BufferedRows rows = BufferedRows.empty();
        GroupedTable<Pointer> groups = new GroupedTable<>(rows, "g", Pointer.class);
        Set<String> model = new TreeSet<>();
        for (int step = 0; step < 40; step++) {
            String group = Table.key(random.nextInt(2));
            String member = Table.key(random.nextInt(3));
            if (random.nextBoolean()) {
                groups.put(group, member, new Pointer(group + member));
                model.add(group + member);
            } else {
                groups.delete(group, member);
                model.remove(group + member);
            }
            List<String> members =
                    model.stream().filter(key -> key.startsWith(group)).toList();
            assertThat(groups.list(group)).extracting(Pointer::getKey).isEqualTo(members);
            assertThat(new Table<>(rows, "g-count", Count.class).get(group).isPresent())
                    .isEqualTo(!members.isEmpty());
        }
    }
}
