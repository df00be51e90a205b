-- How charges move if a study's factors replace the NAIC's: in total, by lob, by company size, and by the size of the
-- change. Charges are after concentration and before growth, so each breakdown adds up to the total.
-- Where the two sets of factors are on different bases there is no change, and `warning` says why.
-- grain: study, risk, breakdown, segment
with banded as (
    select
        study,
        risk,
        company_code,
        case when volume < 5000 then 1 when volume < 50000 then 2 when volume < 500000 then 3 else 4 end as size_band,
        case
            when bool_or(reason is not null) over (partition by study, risk) then 9
            when change is null then 8
            when change < -0.5 then 1
            when change < -0.25 then 2
            when change < -0.05 then 3
            when change <= 0.05 then 4
            when change <= 0.25 then 5
            when change <= 0.5 then 6
            else 7
        end as change_band
    from charge_impact_by_company
),

lob_bands as (
    select
        lob,
        dense_rank() over (order by lob) as lob_band
    from impact_lines
    group by lob
),

placed as (
    select
        impact_lines.*,
        unnest(['total', 'size', 'change', 'lob']) as breakdown,
        unnest([1, size_band, change_band, lob_band]) as band,
        unnest([
            'All companies',
            ['Under $5m', '$5m to $50m', '$50m to $500m', '$500m and over'][size_band],
            [
                'Down over 50%', 'Down 25% to 50%', 'Down 5% to 25%', 'Within 5%', 'Up 5% to 25%', 'Up 25% to 50%',
                'Up over 50%', 'No NAIC charge', 'Not comparable'
            ][change_band],
            lob
        ]) as segment
    from impact_lines
    inner join banded using (study, risk, company_code)
    inner join lob_bands using (lob)
),

members as (
    select
        study,
        risk,
        breakdown,
        segment,
        band,
        company_code,
        sum(columns('_(charge|before|after)$') order by lob),
        max(refusal) as refusal,
        list(lob) filter (where refusal is not null) as refused_lobs,
        bool_or(fragile) as fragile,
        bool_or(has_range) as has_range
    from placed
    group by all
),

totals as (
    select
        study,
        risk,
        breakdown,
        segment,
        band,
        count(*) as companies,
        count(*) filter (where study_charge > naic_charge * (1 + 1e-12)) as companies_up,
        sum(columns('_(charge|before|after)$') order by company_code),
        quantile_cont(study_charge / nullif(naic_charge, 0) - 1, [0.1, 0.5, 0.9]) as changes,
        max(naic_charge) as largest_charge,
        first(company_code order by naic_charge desc, company_code asc) as largest_company,
        max(refusal) as refusal,
        list_sort(list_distinct(flatten(list(refused_lobs)))) as refused_lobs,
        bool_or(fragile) as fragile,
        bool_or(has_range) as has_range
    from members
    group by all
),

judged as (
    select
        *,
        refusal is null as comparable,
        'In ' || array_to_string(refused_lobs, ', ') || ', ' || refusal as reason
    from totals
)

select
    study,
    risk,
    breakdown,
    segment,
    band,
    companies,
    if(comparable, companies_up, null) as companies_up,
    naic_charge,
    study_charge,
    if(comparable, study_charge / nullif(naic_charge, 0) - 1, null) as change,
    if(comparable, changes[1], null) as change_10th,
    if(comparable, changes[2], null) as change_median,
    if(comparable, changes[3], null) as change_90th,
    reason as warning,
    if(comparable, indicated_after / nullif(indicated_before, 0) - 1, null) as indicated_change,
    if(comparable and has_range, low_after / nullif(low_before, 0) - 1, null) as change_low,
    if(comparable and has_range, high_after / nullif(high_before, 0) - 1, null) as change_high,
    largest_company,
    largest_charge / nullif(naic_charge, 0) as largest_share,
    indicated_after <> study_charge or indicated_before <> naic_charge as capped,
    fragile
from judged
order by study <> 'baseline', study asc, risk desc, breakdown desc, band asc
