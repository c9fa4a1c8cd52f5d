/* Code and constants stay in flash. */
REGION_ALIAS("CODE", FLASH);
