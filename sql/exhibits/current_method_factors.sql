-- The current calibration method (Report 6, section 3.2.1) on both loss bases. It takes one statement, does not pool,
-- and keeps or drops a company's ten years whole.
-- grain: statement_year, lob, loss_basis
-- kind: internal
-- partition: statement_year
with years as (
    select
        statement_year,
        lob,
        company_code,
        accident_year,
        sum(premium) as premium,
        if(bool_or(premium <> 0 and loss_lae is null), null, sum(loss_lae)) as loss_lae,
        if(bool_or(premium <> 0 and loss_dcc is null), null, sum(loss_dcc)) as loss_dcc
    from filed_amounts
    where lob is not null and statement_year - accident_year < 10
    group by all
),

steady as (
    select
        statement_year,
        lob,
        list(premium) as premiums,
        sum(premium) as total_premium,
        unnest(['loss_lae', 'loss_dcc']) as loss_basis,
        unnest([list(loss_lae / premium), list(loss_dcc / premium)]) as loss_ratios
    from years
    where premium > 0
    group by statement_year, lob, company_code
    having count(*) = 10 and sum(premium) >= 10 * 500
),

kept as (
    select
        statement_year,
        lob,
        loss_basis,
        least(unnest(loss_ratios), 3) as loss_ratio
    from steady
    where
        len([amount for amount in premiums if 50 * amount > total_premium]) >= 8
        and len([ratio for ratio in loss_ratios if ratio >= 0]) = 10
)

select
    statement_year,
    lob,
    loss_basis,
    count(*) as points,
    quantile_cont(loss_ratio, 0.875) as prf
from kept
group by all
order by all
