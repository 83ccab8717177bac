package dev.stark.server.faults;

import java.util.function.BiFunction;

/** What a round does to the cluster. */
enum Fault {
    KILL_BROKER("A broker is killed", Rig::killBroker, 3, true),
    KILL_SERVER("A server is killed", Rig::killServer, 2, true),
    PAUSE_SERVER("A server is paused", Rig::pauseServer, 2, true),
    PAUSE_BROKER("A broker is paused", Rig::pauseBroker, 3, true),
    LOSE_STATE("A server is killed, and starts at once without `state/`", Rig::loseState, 2, true),
    LOSE_ALL_STATE(
            "Both servers are killed, and start at once without `state/`", (rig, any) -> rig.loseState(0, 1), 1, true),
    CUT_SERVER("A server is cut off from the brokers", Rig::cutServer, 2, true),
    CUT_ALL_SERVERS("Both servers are cut off from the brokers for 8 s", (rig, any) -> rig.cutAllServers(), 1, false),
    CUT_LINK("A server is cut off from one broker for 8 s", (rig, link) -> rig.cutLink(link / 3, link % 3), 6, false);

    final String description;

    /** Takes the victim's number, and returns the way to end the fault. */
    @SuppressWarnings("ImmutableEnumChecker")
    final BiFunction<Rig, Integer, Runnable> strike;

    final int victims;

    /** Whether writes must go on while it lasts. A broker that the other brokers reach stays a leader, so then they need not. */
    final boolean isTolerated;

    Fault(String description, BiFunction<Rig, Integer, Runnable> strike, int victims, boolean isTolerated) {
        this.description = description;
        this.strike = strike;
        this.victims = victims;
        this.isTolerated = isTolerated;
    }
}
