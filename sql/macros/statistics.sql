-- quantile_cont takes only a constant, and each study has its own percentile. This is the same interpolation.
create macro interpolated(sorted, place) as
sorted[floor(place)::bigint + 1]
+ (place - floor(place)) * (sorted[ceil(place)::bigint + 1] - sorted[floor(place)::bigint + 1]);

create macro percentile_of(amounts, share) as interpolated(list_sort(amounts), share::double * (len(amounts) - 1));

-- Sorted first, so that the last digit does not depend on the order in which threads deliver rows.
create macro mean_of(amounts) as list_aggregate(list_sort(amounts), 'avg');

create macro std_of(amounts) as list_aggregate(list_sort(amounts), 'stddev_pop');

-- Fewer than five points are expected beyond the percentile: under 40 points at 87.5%.
create macro too_few(points, share) as round(points * least(share, 1 - share), 9) < 5;

-- The premium of the ten years up to last_year, from a list of years and their premiums.
create macro ten_years_of(history, last_year) as
coalesce(list_sum([
    case when last_year - earned.year between 0 and 9 then earned.premium else 0 end for earned in history
]), 0);

-- A factor known at a year-end is set against the next year's premium, and against that year-end's reserves.
create macro tested_year(risk, as_of_year) as case when risk = 'premium' then as_of_year + 1 else as_of_year end;
