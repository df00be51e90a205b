-- The pinball loss of a factor that claims to be the percentile `share`. The true percentile has the least mean loss.
create macro pinball_loss(actual, factor, share) as
greatest(share * (actual - factor), (share - 1) * (actual - factor));

-- The 95th percentile of Student's t, from the expansion of Cornish and Fisher. It is within 0.2% from 2 degrees up.
create macro t_95(degrees) as
1.644854 + 1.523769 / degrees + 1.420203 / degrees ** 2 + 0.983002 / degrees ** 3 + 0.433876 / degrees ** 4;

create macro error_by_years(numerators, denominators, ratio) as
sqrt(
    list_sum([(numerators[nth] - ratio * denominators[nth]) ** 2 for nth in range(1, len(numerators) + 1)])
    * len(numerators) / (len(numerators) - 1)
) / list_sum(denominators);

-- Half the width of a 90% interval for sum(numerators) / sum(denominators), from lists with an item for each year.
-- The points of a year move together, so the years are the sample. It is null for under three years.
create macro margin_by_years(numerators, denominators) as
case
    when len(numerators) >= 3
        then
            t_95(len(numerators) - 1)
            * error_by_years(numerators, denominators, list_sum(numerators) / list_sum(denominators))
end;

-- The same for the share of points above a factor. It is never narrower than if every point were independent.
create macro share_margin(exceeded, tested, expected) as
case
    when len(exceeded) >= 3
        then greatest(margin_by_years(exceeded, tested), 1.644854 * sqrt(expected * (1 - expected) / list_sum(tested)))
end;

create macro share_verdict(share, margin, expected) as
case
    when margin is null then 'too few years'
    when share - margin > expected then 'too often'
    when share + margin < expected then 'too rarely'
    else 'as expected'
end;
