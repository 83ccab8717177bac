package dev.stark.protocol;

/** The size of a terminal, in characters. */
public record TerminalSize(int columns, int rows) {
    /** The most columns or rows. */
    public static final int MAX = 65_535;

    public TerminalSize {
        if (columns < 1 || columns > MAX || rows < 1 || rows > MAX) {
            throw new IllegalArgumentException("a terminal has 1 to " + MAX + " columns and rows");
        }
    }
}
