// The workloads on net/http and encoding/json, with the input checked by hand.
package main

import (
	"encoding/json"
	"log"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strconv"
	"time"
	"unicode/utf8"
)

type Product struct {
	ID      int      `json:"id"`
	Name    string   `json:"name"`
	Price   float64  `json:"price"`
	InStock bool     `json:"inStock"`
	Tags    []string `json:"tags"`
}

type Order struct {
	ID       string    `json:"id"`
	PlacedAt time.Time `json:"placedAt"`
	Status   string    `json:"status"`
	Customer struct {
		Name    string `json:"name"`
		Email   string `json:"email"`
		Card    string `json:"card,omitempty"`
		Address struct {
			Street  string `json:"street"`
			City    string `json:"city"`
			Zip     string `json:"zip"`
			Country string `json:"country"`
		} `json:"address"`
	} `json:"customer"`
	Lines []struct {
		Sku      string   `json:"sku"`
		Title    string   `json:"title"`
		Quantity int      `json:"quantity"`
		Price    float64  `json:"price"`
		Tags     []string `json:"tags"`
	} `json:"lines"`
	Note  *string `json:"note"`
	Total float64 `json:"total"`
}

var (
	uuid     = regexp.MustCompile(`^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$`)
	email    = regexp.MustCompile(`^[^@\s]+@[^@\s]+\.[^@\s]+$`)
	sku      = regexp.MustCompile(`^SKU-\d{4}$`)
	zip      = regexp.MustCompile(`^\d{5}$`)
	products []Product
)

func isName(text string) bool { return text != "" && utf8.RuneCountInString(text) <= 100 }

func answer(w http.ResponseWriter, isValid bool, value any) {
	if !isValid {
		w.WriteHeader(422)
		return
	}
	body, _ := json.Marshal(value)
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	w.Write(body)
}

func item(w http.ResponseWriter, r *http.Request) {
	query := r.URL.Query()
	id, _ := strconv.Atoi(r.PathValue("id"))
	limit, _ := strconv.Atoi(query.Get("limit"))
	short, err := strconv.ParseBool(query.Get("short"))
	q := query.Get("q")
	answer(w, id >= 1 && limit >= 1 && limit <= 100 && len(q) <= 50 && err == nil, struct {
		ID    int    `json:"id"`
		Q     string `json:"q"`
		Limit int    `json:"limit"`
		Short bool   `json:"short"`
	}{id, q, limit, short})
}

func order(w http.ResponseWriter, r *http.Request) {
	var o Order
	ok := json.NewDecoder(r.Body).Decode(&o) == nil
	c := &o.Customer
	ok = ok && uuid.MatchString(o.ID) && slices.Contains([]string{"pending", "paid", "shipped"}, o.Status) && len(o.Lines) > 0
	ok = ok && isName(c.Name) && email.MatchString(c.Email) && isName(c.Address.Street) && isName(c.Address.City)
	ok = ok && zip.MatchString(c.Address.Zip) && len(c.Address.Country) == 2
	for _, l := range o.Lines {
		ok = ok && sku.MatchString(l.Sku) && isName(l.Title) && l.Quantity >= 1 && l.Quantity <= 1000 && l.Price > 0 && len(l.Tags) <= 10
		o.Total += float64(l.Price * float64(l.Quantity))
	}
	c.Card = ""
	answer(w, ok, o)
}

func stock(w http.ResponseWriter, r *http.Request) {
	started := time.Now()
	if origin := r.Header.Get("Origin"); origin == "https://shop.example" {
		w.Header().Set("Access-Control-Allow-Origin", origin)
	}
	id, err := strconv.Atoi(r.PathValue("id"))
	product := products[max(id, 0)%len(products)]
	product.ID = id
	w.Header().Set("X-Response-Time", strconv.FormatFloat(time.Since(started).Seconds()*1000, 'f', 3, 64))
	answer(w, err == nil && r.Header.Get("X-Api-Key") == "bench-key", product)
}

func main() {
	if err := json.Unmarshal([]byte(os.Getenv("PRODUCTS")), &products); err != nil {
		log.Fatal(err)
	}
	http.HandleFunc("GET /{$}", func(w http.ResponseWriter, _ *http.Request) { answer(w, true, map[string]string{"message": "Hello"}) })
	http.HandleFunc("GET /items/{id}", item)
	http.HandleFunc("POST /orders", order)
	http.HandleFunc("GET /products", func(w http.ResponseWriter, _ *http.Request) { answer(w, true, products) })
	http.HandleFunc("GET /stock/{id}", stock)
	log.Fatal(http.ListenAndServe("127.0.0.1:"+os.Getenv("PORT"), nil))
}
