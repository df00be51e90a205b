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
