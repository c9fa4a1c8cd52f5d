/* Code and constants are copied to RAM at start-up. */
REGION_ALIAS("CODE", RAM);
