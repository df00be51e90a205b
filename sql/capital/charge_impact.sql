-- How charges move if a study's factors replace the NAIC's: in total, by lob, by company size, and by the size of the
-- change. Charges are after concentration and before growth, so each breakdown adds up to the total.
-- grain: study, risk, breakdown, segment
with banded as (
    select
        *,
        case when volume < 5000 then 1 when volume < 50000 then 2 when volume < 500000 then 3 else 4 end as size_band,
        case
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

members as (
    select
        study,
        risk,
        company_code,
        naic_charge,
        study_charge,
        unnest(['total', 'size', 'change']) as breakdown,
        unnest([1, size_band, change_band]) as band,
        unnest([
            'All companies',
            ['Under $5m', '$5m to $50m', '$50m to $500m', '$500m and over'][size_band],
            [
                'Down over 50%', 'Down 25% to 50%', 'Down 5% to 25%', 'Within 5%', 'Up 5% to 25%', 'Up 25% to 50%',
                'Up over 50%', 'No NAIC charge'
            ][change_band]
        ]) as segment
    from banded
    union all
    select
        study,
        risk,
        company_code,
        naic_charge,
        study_charge,
        'lob' as breakdown,
        dense_rank() over (order by lob) as band,
        lob as segment
    from impact_lines
),

totals as (
    select
        study,
        risk,
        breakdown,
        segment,
        band,
        count(*) as companies,
        count(*) filter (where study_charge > naic_charge) as companies_up,
        list_sum(list_sort(list(naic_charge))) as naic_total,
        list_sum(list_sort(list(study_charge))) as study_total,
        quantile_cont(study_charge / nullif(naic_charge, 0) - 1, [0.1, 0.5, 0.9]) as changes
    from members
    group by all
),

warnings as (
    select
        study,
        risk,
        max(warning) as warning
    from factor_charges
    group by all
)

select
    study,
    risk,
    breakdown,
    segment,
    band,
    companies,
    companies_up,
    naic_total as naic_charge,
    study_total as study_charge,
    study_total / nullif(naic_total, 0) - 1 as change,
    changes[1] as change_10th,
    changes[2] as change_median,
    changes[3] as change_90th,
    warning
from totals
inner join warnings using (study, risk)
order by study <> 'baseline', study asc, risk desc, breakdown desc, band asc
