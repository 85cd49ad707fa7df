using Poise.Measurements.Reading;
using Poise.Tests.Support;
using static Poise.Tests.Measurements.Fitting;

namespace Poise.Tests.Measurements;

public class NameTests
{
    [Theory]
    [InlineData("GET /users/42/orders?key=abc", "GET_users_id_orders")]
    [InlineData("GET https://shop.example.com:8443/cart/3f2b8c1e-aaaa-4bbb-8ccc-123456789abc#top", "GET_cart_id")]
    [InlineData("GET shop.example.de/cart", "GET_host_cart")]
    [InlineData("POST /v2/mail/ann@example.org", "POST_v2_mail_id")]
    [InlineData("connect 10.1.2.3:5432", "connect_id")]
    [InlineData("HGET user:ann:cart", "HGET_user_id_cart")]
    [InlineData("ship order #7", "ship_order_id")]
    [InlineData("SELECT * FROM users WHERE name = 'ann'", "SELECT_FROM_users_WHERE_name")]
    [InlineData(
        "/com.example.shop.checkout.internal.api.v1.CheckoutService/PlaceOrderNow",
        "com_example_shop_chec_ernal_api_v1_CheckoutService_PlaceOrderNow")]
    [InlineData("<b>\u001b: {x", "b_x")]
    public void Names_lose_their_ids(string name, string expected) =>
        Assert.Equal(expected, NameScrubber.Word(new NameScrubber().Endpoint(name)));

    [Theory]
    [InlineData("/users/ann /users/login", "users_id users_login")]
    [InlineData("/api/v1/tenants/acme/invoices /api/v1/tenants/globex/invoices", "api_v1_tenants_id_invoices")]
    [InlineData("/gadgets/sprocket /gadgets/flange /gadgets/search", "gadgets_id gadgets_search")]
    [InlineData("/hello/ann /hello/bob /hello/cy", "hello_id")]
    [InlineData("/thing/7 /thing/ann /thing/u2", "thing_id")]
    [InlineData("/acme/orders /globex/orders /initech/orders /health", "id_orders health")]
    [InlineData("/~ann /@bob", "id")]
    [InlineData("/alpha /beta /gamma /api/op1 /api/op2", "alpha beta gamma api_op1 api_op2")]
    [InlineData("/shop.Users/Ban /shop.Users/Greet /shop.Users/Poke", "shop_Users_Ban shop_Users_Greet shop_Users_Poke")]
    [InlineData("/users/{name}/pets /users/{name}/toys", "users_name_pets users_name_toys")]
    public void Ids_that_look_like_words_are_found(string paths, string expected) =>
        Assert.Equal(expected.Split(' ').Order(), ClassesOf(Fit(Log(paths))));

    [Fact]
    public void Paths_that_take_their_own_times_are_endpoints() =>
        Assert.Equal(["do_alpha", "do_beta", "do_gamma"], ClassesOf(Fit(Log("/do/alpha /do/beta /do/gamma", spread: 10))));

    [Fact]
    public void A_route_overrules_the_rules() => Assert.Equal(
        ["id_feed", "users_banish"],
        ClassesOf(Fit(Log("/ann/feed /users/banish"), Brief with { Routes = ["/{name}/feed", "/users/banish"] })));

    [Fact]
    public void Compare_takes_the_ids_from_the_model()
    {
        using var folder = new TemporaryFolder();
        Model model = Fit(Log("/hello/ann /hello/bob /hello/cy /users/banish"), Brief with { Routes = ["/users/banish"] }).Model;
        var classes = Fitter.Compare(model, [folder.Write("log", Log("/hello/dee /users/banish"))], Brief).Value.Classes;

        Assert.All(classes.Values, figures => Near(0.5, figures["throughput"].Measured, 0.05));
    }

    private static IEnumerable<string> ClassesOf(FittedModel fitted) => fitted.Comparison.Value.Classes.Keys.Order();

    private static string Log(string paths, int spread = 0) => "start,duration_ms,path\n" + string.Concat(
        Enumerable.Repeat(paths.Split(' ').Index(), 40).SelectMany(each => each)
            .Select((path, row) => $"{row},{10 + (row % 7) + (spread * path.Index)},{path.Item}\n"));
}
