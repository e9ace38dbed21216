"""Number systems, rounding and the precision loop. Nothing here knows about coupons."""
