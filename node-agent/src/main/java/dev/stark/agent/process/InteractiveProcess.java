package dev.stark.agent.process;

import dev.stark.protocol.TerminalSize;
import java.io.IOException;

/** A process whose {@link #getOutputStream} is its input. Closing that is the end of the input, or on a terminal Ctrl-D. */
public abstract class InteractiveProcess extends Process {
    /** The variable TERM of a process on a terminal. */
    public static final String TERM = "xterm";

    protected static final int CTRL_D = 4;

    /** Has no effect without a terminal. It may block. */
    public abstract void resize(TerminalSize size) throws IOException;

    /** Its caller has gone: the input ends, and a terminal hangs up. */
    public abstract void hangUp();
}
