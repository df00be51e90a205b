-- What development on the nine prior accident years did to each calendar year's loss ratio, beside the loss ratio
-- first carried for that accident year (Walling and Brandt, Exhibits 1 and 4). The Prior row is left out, as there.
-- grain: line, calendar_year
with first_shown as (
    select
        line,
        accident_year as calendar_year,
        statement_year,
        max(amount) filter (where age_months = 12) as initial_incurred,
        max(amount) filter (where age_months = 12 * (statement_year - accident_year + 1)) as latest_incurred
    from statement_totals
    where measure = 'incurred'
    group by line, accident_year, statement_year
    qualify statement_year = min(statement_year) over (partition by line, accident_year)
),

prior_moves as (
    select
        line,
        calendar_year,
        count(*) as prior_years,
        list_sum(list(incurred_change order by accident_year)) as prior_development
    from reserve_development
    group by all
),

years as (
    select
        first_shown.*,
        prior_moves.prior_development,
        coalesce(prior_moves.prior_years, 0)::integer as prior_years,
        -- A line may widen from two years to ten, so its own statement is whole unless it reaches the data's start.
        prior_moves.prior_years = max(prior_moves.prior_years) over same_line or (
            first_shown.statement_year = first_shown.calendar_year
            and first_shown.calendar_year - prior_moves.prior_years > min(first_shown.calendar_year) over same_line
        ) as is_whole,
        case
            when first_shown.latest_incurred = premium_totals.incurred_beside_premium then premium_totals.premium
            else
                premium_totals.premium * first_shown.latest_incurred
                / nullif(premium_totals.incurred_beside_premium, 0)
        end as premium,
        (first_shown.line, first_shown.calendar_year) in (
            select (suspect_years.line, suspect_years.accident_year) from suspect_years
        ) as is_suspect
    from first_shown
    left join prior_moves
        on first_shown.line = prior_moves.line and first_shown.calendar_year = prior_moves.calendar_year
    left join premium_totals
        on
            first_shown.line = premium_totals.line
            and first_shown.calendar_year = premium_totals.accident_year
            and first_shown.statement_year = premium_totals.statement_year
    window same_line as (partition by first_shown.line)
),

usable as (
    select
        * exclude (prior_development),
        if(is_whole, prior_development, null) as prior_development,
        if(premium > 0 and not is_suspect, premium, null) as usable_premium
    from years
)

select
    line,
    calendar_year,
    statement_year,
    premium,
    prior_years,
    prior_development,
    prior_development / usable_premium as prior_development_ratio,
    initial_incurred / usable_premium as initial_loss_ratio,
    (initial_incurred + prior_development) / usable_premium as calendar_loss_ratio,
    case
        when is_suspect then 'The year''s premium is suspect.'
        when usable_premium is null then 'The year has no positive premium.'
        when initial_incurred is null then 'The statement does not show the year at 12 months.'
        when prior_development is null then 'The statements do not show all the prior accident years.'
    end as reason
from usable
order by line, calendar_year
